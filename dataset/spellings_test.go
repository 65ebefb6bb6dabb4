package dataset_test

import (
	"strings"
	"testing"

	"github.com/mamushi/mamushi/dataset"
	"github.com/stretchr/testify/assert"
)

func TestVectorsInACell(t *testing.T) {
	t.Parallel()
	for _, cell := range []string{
		"[0.5 3. ]", "[0.5\n 3.]", "{0.5,3}", "(0.5, 3)", "(0.5,3)", "[np.float64(0.5), np.int64(3)]", "(np.float32(0.5), np.float32(3.0))",
		"array([0.5, 3. ], dtype=float32)", "array([0.5,\n       3. ])", "np.array([0.5, 3])", "tensor([0.5000, 3.0000], device='cuda:0')",
		"tensor([0.5, 3.], grad_fn=<AddBackward0>)", "[tensor(0.5), tensor(3.)]", "[Decimal('0.5'), Decimal('3')]", "ARRAY[0.5,3]", "[0:1]={0.5,3}",
		"c(0.5, 3)", "[[0.5 3. ]]", "{{0.5},{3}}", "[array([0.5]), array([3.])]",
	} {
		check(t, dataset.Vectors(), nil, file{name: "a.csv", text: "doc,v\np,\"" + cell + "\"\nq,\"" + cell + "\"\n", want: "p=[0.5 3] q=[0.5 3]", warning: "none"})
		assert.Equal(t, "[0.5 3]", parsed(dataset.Vectors(), cell, nil))
	}
	for _, cell := range []string{"[0.5 1. ... 3. ]", "[0.5, 1.0, 3...", "array([0.5, ..., 3. ], shape=(2000,))", "(0.5, ..., 3)", "tensor([0.5,  ..., 3.])"} {
		check(t, dataset.Vectors(), nil, file{name: "a.csv", text: "doc,v\np,\"" + cell + "\"\n", want: `error: printed with "..."`})
	}
	long := "\"[" + strings.Repeat("1.\n ", 1500) + "2.]\"\n"
	check(t, dataset.Vectors(), nil,
		file{text: "doc,v\np," + long, want: "p=[" + strings.Repeat("1 ", 1500) + "2]"},
		file{text: "(1,2,3)\n(4,5,6)\n", want: "[1 2 3] [4 5 6]"},
		file{text: "k,v\n7,\"{1,2,3}\"\n", want: "[1 2 3]"},
		file{text: "a,b,at\n1,2,\"(3, 4)\"\n", want: "(3, 4)=[1 2]", warning: "Options.Columns at"},
		file{text: "a,b,at\n1,2,\"(3, 4)\"\n", options: columns("at"), want: "[3 4]", warning: "none"},
		file{text: "a,b\n1,\"(1,200)\"\n", want: "error: not a number"},
	)
	check(t, dataset.TokenSets(), nil,
		file{name: "a.csv", text: "doc,tags\np,\"['b', 'a c']\"\n", want: "p=['a c' 'b']"},
		file{name: "a.csv", text: "id,tags\np,\"{7,3}\"\n", want: "p=['3' '7']"},
	)
}

const collection = `{"type": "FeatureCollection", "name": "x", "features": [
 {"type": "Feature", "properties": {"n": "Oslo", "pop": 7}, "geometry": {"type": "Point", "coordinates": [10.7, 59.9, 23]}},
 {"type": "Feature", "properties": {"n": "Lima", "pop": 9}, "geometry": {"type": "Point", "coordinates": [-77, -12]}}], "bbox": [0, 0, 1, 1]}`

func TestPlaces(t *testing.T) {
	t.Parallel()
	for _, header := range []string{"lon,lat", "LNG,LAT", "X,Y", "x,y", "long,lat", "POINT_X,POINT_Y", "decimalLongitude,decimalLatitude", "stop_lon,stop_lat", "gpsLng,gpsLat"} {
		check(t, dataset.Places(), nil, file{text: "code," + header + ",town\n007,10.7,59.9,Oslo\n", want: "007 Oslo=[59.9 10.7]", summary: "latitude first"})
	}
	const feature = `{"type":"Feature","properties":{"n":"Oslo"},"geometry":{"type":"Point","coordinates":[10.7,59.9]}}` + "\n"
	const road = `{"type":"Feature","properties":{"n":"E6"},"geometry":{"type":"LineString","coordinates":[[1,2],[3,4]]}}` + "\n"
	check(t, dataset.Places(), nil,
		file{text: collection, want: "Oslo 7=[59.9 10.7] Lima 9=[-12 -77]"},
		file{text: strings.ReplaceAll(collection, "\n", ""), options: label("properties.n"), want: "Oslo=[59.9 10.7] Lima=[-12 -77]"},
		file{text: feature + feature, want: "Oslo=[59.9 10.7] Oslo=[59.9 10.7]"},
		file{text: "\x1e" + feature, want: "Oslo=[59.9 10.7]"},
		file{text: feature + road, want: `error: line 2, column 4 ("geometry.coordinates"): the geometry is a "LineString"`},
		file{text: "WKT,n\nPOINT (10.7 59.9),Oslo\n", name: "a.csv", want: "Oslo=[59.9 10.7]"},
		file{text: "X,Y\n10,59\n", options: columns("X", "Y"), want: "[59 10]"},
		file{text: "X,Y\n10,59\n", options: columns("1", "2"), want: "[10 59]"},
		file{text: "x,y,lat,lon\n1,2,3,4\n", want: "1 2=[3 4]"},
		file{text: "59,10\n", want: "[59 10]"},
		file{text: "a_lat,a_lon,b_lat,b_lon\n1,2,3,4\n", want: "error: Options.Columns a_lat,a_lon"},
	)
	for _, data := range []string{collection, "X,Y\n1,2\n"} {
		check(t, dataset.Places(), schemaOf(t, dataset.Places(), file{text: data}),
			file{text: "longitude,latitude\n10,59\n", want: "[59 10]"}, file{text: feature, want: "Oslo=[59.9 10.7]"})
	}
	for _, text := range []string{collection, feature} {
		content, _ := source(t, file{text: text}).Content()
		assert.Equal(t, dataset.Geography, content)
	}
}

func TestPackedBits(t *testing.T) {
	t.Parallel()
	hex := func(digits ...string) string {
		set, err := dataset.Bits().Read(source(t, file{text: strings.Join(digits, "\n"), options: dataset.Options{Format: "hex"}}), nil)
		assert.NoError(t, err)
		return showAll(set)
	}
	words, bytes := hex("fffffffffffffffe", "7fffffffffffffff"), hex("0100", "c803")
	check(t, dataset.Bits(), nil,
		file{text: "-2\n9223372036854775807\n", want: words},
		file{text: "h\n18446744073709551614\n9223372036854775807\n", want: words, summary: "decimal"},
		file{text: "{\"h\":-2}\n{\"h\":9223372036854775807}\n", want: words},
		file{text: npy("<i8", "False", "2,", little([]int64{-2, 1<<63 - 1})), want: words},
		file{text: npy(">u8", "False", "2, 1", big([]uint64{1<<64 - 2, 1<<63 - 1})), want: words},
		file{text: npy("|u1", "False", "2, 2", "\x01\x00\xc8\x03"), want: bytes, summary: "packed", warning: "none"},
		file{text: npy("|i1", "False", "2, 2", "\x01\x00\xc8\x03"), want: bytes},
		file{text: "[200,3]\n[129,0]\n", want: hex("c803", "8100")},
		file{text: "200,3\n129,0\n", want: hex("c803", "8100")},
		file{text: npy("|u1", "False", "2, 2", "\x01\x00\x01\x01"), want: "[1] [3]"},
		file{text: npy("|u1", "False", "1, 2", "\x01\x03"), want: hex("0103"), warning: "Options.Label"},
		file{text: npy("|i1", "False", "1, 2", "\x01\xff"), want: "error: signs"},
		file{text: "[false,true]\n[true,true]\n", want: "[2] [3]"},
		file{text: "[False  True]\n", want: "[2]"},
		file{text: "1.2345678901234567e+18\n", want: "error: loses bits"},
		file{text: "a,b\n-1234567890123456789,1234567890123456789\n", want: "error: could each be the hash"},
		file{text: "25\n17\n", want: hex("25", "17"), warning: "Options.Format integers"},
		file{text: "25\n", options: dataset.Options{Format: "integers"}, want: hex("0000000000000019")},
	)
	decimal, inHex := schemaOf(t, dataset.Bits(), file{text: "-2\n"}), schemaOf(t, dataset.Bits(), file{text: "fffffffffffffffe\n"})
	for _, like := range []*dataset.Schema{decimal, inHex} {
		for _, query := range []string{"-2", "18446744073709551614", "fffffffffffffffe"} {
			assert.Equal(t, hex("fffffffffffffffe"), parsed(dataset.Bits(), query, like))
			check(t, dataset.Bits(), like, file{text: query, want: hex("fffffffffffffffe")})
		}
	}
	packed := schemaOf(t, dataset.Bits(), file{text: npy("|u1", "False", "1, 2", "\xc8\x03")})
	assert.Equal(t, hex("0100"), parsed(dataset.Bits(), "1,0", packed))
	check(t, dataset.Bits(), packed, file{text: npy("|u1", "False", "1, 2", "\x01\x00"), want: hex("0100")}, file{text: "1,0\n", want: hex("0100")})
	for text, want := range map[string]bool{"GATTACA\nGATTACC\n": true, ">a\nACCA\n": true, "code,reads\nGGTT,12\nGGTA,7\n": true, "cafe01\n": false, "a,0,1\nb,1,1\n": false, "x.png,-5\n": false} {
		assert.Equal(t, want, source(t, file{text: text}).HoldsLetters(), text)
	}
}
