package kernel

// The shape of the tile of a product that stays in registers, and how many terms it takes at a time.
const productRows, productColumns, productDepth = 4, 16, 128

// Dense is a matrix of float32, padded with zeros to whole tiles.
type Dense struct {
	Rows, Columns int
	stride        int
	data          []float32
}

// NewDense returns a matrix of zeros.
func NewDense(rows, columns int) Dense {
	stride := roundUp(columns, productColumns)
	return Dense{Rows: rows, Columns: columns, stride: stride, data: make([]float32, roundUp(rows, productRows)*stride)}
}

func roundUp(n, multiple int) int { return (n + multiple - 1) / multiple * multiple }

// Row returns the memory of a row.
func (m Dense) Row(i int) []float32 { return m.data[i*m.stride:][:m.Columns] }

// Transposed returns a copy of m with rows for columns.
func (m Dense) Transposed() Dense {
	t := NewDense(m.Columns, m.Rows)
	for first := 0; first < m.Columns; first += productColumns {
		for i := range m.Rows {
			for j, x := range m.Row(i)[first:min(first+productColumns, m.Columns)] {
				t.data[(first+j)*t.stride+i] = x
			}
		}
	}
	return t
}

// TransposedProduct returns leftᵀ·right, for matrices with the same number of rows. It has the
// same bits on every kernel.
func TransposedProduct(left, right Dense) Dense {
	out := NewDense(left.Columns, right.Columns)
	for k := 0; k < left.Rows; k += productDepth {
		depth := min(productDepth, left.Rows-k)
		a, b := left.data[k*left.stride:][:depth*left.stride], right.data[k*right.stride:][:depth*right.stride]
		for j := 0; j < out.Columns; j += productColumns {
			for i := 0; i < out.Rows; i += productRows {
				productTile(out.data[i*out.stride+j:], a[i:], b[j:], left.stride, right.stride, depth)
			}
		}
	}
	return out
}

// productTileGo adds to a tile of out, which has the stride of right.
func productTileGo(out, left, right []float32, leftStride, rightStride, depth int) {
	for j := range productColumns {
		var a, b, c, d float32
		for k := range depth {
			factors, x := (*[productRows]float32)(left[k*leftStride:]), right[k*rightStride+j]
			a += float32(factors[0] * x)
			b += float32(factors[1] * x)
			c += float32(factors[2] * x)
			d += float32(factors[3] * x)
		}
		for i, sum := range [...]float32{a, b, c, d} {
			out[i*rightStride+j] += sum
		}
	}
}
