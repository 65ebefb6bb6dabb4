package figure

import (
	"bytes"
	"context"
	"fmt"
	"html"
	"io"
	"math"
	"path/filepath"
	"strings"

	"golang.org/x/text/encoding/charmap"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/mamushi/mamushi/internal/atomicfile"
)

const (
	pageWidth   vg.Length = 440
	chartHeight vg.Length = 270
	margin      vg.Length = 8
	labelRoom   vg.Length = 18
)

// SVG returns one svg element, which can be a file or part of an HTML page. All text in it is escaped.
func (f Figure) SVG() ([]byte, error) {
	canvas := vgsvg.New(pageWidth, f.height())
	out, err := f.render(canvas, canvas)
	if err != nil {
		return nil, err
	}
	_, element, _ := bytes.Cut(out, []byte("<svg "))
	// Arial has Liberation Sans' widths, so the layout holds with either.
	element = bytes.ReplaceAll(element, []byte(`"font-family:Liberation Sans;font-variant:normal;font-weight:normal;font-style:normal;`), []byte(`"`))
	head := fmt.Sprintf(`<svg role="img" aria-label="%s" font-family="Liberation Sans,Arial,Helvetica,sans-serif" `, html.EscapeString(clip(f.Title, 200)))
	return append([]byte(head), element...), nil
}

// PDF returns one page with its font embedded. Characters outside Windows-1252 become question marks.
func (f Figure) PDF() ([]byte, error) {
	canvas := vgpdf.New(pageWidth, f.height())
	return f.render(westernCanvas{canvas}, canvas)
}

// Save writes name.svg and name.pdf in a folder that exists.
func (f Figure) Save(ctx context.Context, dir, name string) error {
	for extension, render := range map[string]func() ([]byte, error){".svg": f.SVG, ".pdf": f.PDF} {
		content, err := render()
		if err != nil {
			return err
		}
		err = atomicfile.Write(ctx, filepath.Join(dir, name+extension), func(w io.Writer) error {
			_, err := w.Write(content)
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (f Figure) height() vg.Length {
	height := chartHeight
	if f.hasBars() {
		row := 16
		if f.Kind == Bars {
			row = max(row, 9*len(f.Series)+4)
		}
		height = vg.Length(80 + row*max(len(f.Categories), 2))
	}
	return height + newLegend(f, pageWidth-2*margin).height()
}

func (f Figure) render(canvas vg.CanvasSizer, from io.WriterTo) (out []byte, err error) {
	// The plotting library panics on values at the ends of float64's range.
	defer func() {
		if cause := recover(); cause != nil {
			out, err = nil, fmt.Errorf("cannot draw %q: %v", f.Title, cause)
		}
	}()
	page := draw.Crop(draw.New(canvas), margin, -margin, margin, -margin)
	legend := newLegend(f, pageWidth-2*margin)
	f.drawChart(draw.Crop(page, 0, 0, legend.height(), 0))
	legend.draw(page)
	var buffer bytes.Buffer
	_, err = from.WriteTo(&buffer)
	return buffer.Bytes(), err
}

// drawChart labels the axes itself, since the library leaves a gap beside a labelled logarithmic axis.
func (f Figure) drawChart(c draw.Canvas) {
	across := f.X.Label
	up := f.Y.Label
	left := labelRoom
	if f.hasBars() {
		across, up, left = f.Y.Label, "", 0
	}
	p, inner := f.plot(), draw.Crop(c, left, 0, labelRoom, 0)
	p.Draw(inner)
	data, style := p.DataCanvas(inner), textStyle(11)
	style.XAlign = draw.XCenter
	c.FillText(style, vg.Point{X: data.Center().X, Y: c.Min.Y}, clip(across, 70))
	style.Rotation, style.YAlign = math.Pi/2, draw.YTop
	c.FillText(style, vg.Point{X: c.Min.X, Y: data.Center().Y}, clip(up, 50))
}

// westernCanvas recodes text for vgpdf, which reads each byte as a Windows-1252 character.
type westernCanvas struct{ *vgpdf.Canvas }

var spelledOut = strings.NewReplacer("≤", "<=", "≥", ">=", "−", "-", "μ", "µ", "→", "->")

func (c westernCanvas) FillString(face font.Face, at vg.Point, text string) {
	var encoded []byte
	for _, r := range spelledOut.Replace(text) {
		b, ok := charmap.Windows1252.EncodeRune(r)
		if !ok {
			b = '?'
		}
		encoded = append(encoded, b)
	}
	c.Canvas.FillString(face, at, string(encoded))
}
