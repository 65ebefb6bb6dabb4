package dataset_test

import (
	"testing"

	"github.com/mamushi/mamushi/dataset"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestDoubtsAreWarnedOf(t *testing.T) {
	t.Parallel()
	const classes = "0.5,0.25,3\n0.75,0.5,4\n1.5,0.25,3\n"
	check(t, dataset.Vectors(), nil,
		file{text: classes, want: "[0.5 0.25 3] [0.75 0.5 4] [1.5 0.25 3]", warning: "Options.Label 3, or confirm with Options.Columns 1-3"},
		file{text: classes, options: columns("1-3"), want: "[0.5 0.25 3] [0.75 0.5 4] [1.5 0.25 3]", warning: "none"},
		file{text: "1,2\n1,3\n2,2\n", want: "[1 2] [1 3] [2 2]", warning: "none"},
		file{text: "n,user_id,v\na,5,1\n", want: "a=[5 1]", warning: "Options.Label n,user_id"},
		file{text: "item,price\ntea,2\n", want: "tea=[2]", warning: "Options.Columns item"},
		file{text: "$(ls),price\ntea,2\n", want: "tea=[2]", warning: "Options.Columns 1"},
		file{text: "item,price\ntea,$2\n", want: "error: compare the text with Options.Columns item"},
		file{text: "a,b,c\n1,2,x\n1,2,y\n1,2,3\n", want: "x=[1 2] y=[1 2] 3=[1 2]", warning: "Options.Columns a,b,c"},
		file{text: "a;b\n1;2\n;\n;\n3;4\n", want: "[1 2] [3 4]", warning: "2 empty rows, the first at line 3"},
		file{text: "a\n1\n\n3\n", want: "[1] [3]", warning: "line 3"},
		file{text: "Title,\n,\na,b\n1,2\n,\n,\n", want: "[1 2]", warning: "none"},
		file{text: "n,a\nx,1\n# of legs,4\n// 2,5\n# a remark\n", options: columns("a"), want: "x=[1] # of legs=[4] // 2=[5]", warning: "none"},
		file{text: "1,2\n#3,4\n5,6\n", want: "[1 2] [5 6]", warning: "line 2"},
		file{text: "a 1 2\nat b@c.d 3 4\ne 5 6\n", want: "a=[1 2] at b@c.d=[3 4] e=[5 6]"},
		file{text: "a 1 2\nb 9 3 4\ne 5 6\n", want: "error: line 2"},
		file{text: "2 2\n17 1.5 2\n4 3 4\n", want: "17=[1.5 2] 4=[3 4]"},
	)
	const counts = "the 90\nnew york 7\nroute 66 2\n"
	check(t, dataset.Strings(), nil,
		file{text: counts, want: "<the 90> <new york 7> <route 66 2>", warning: "Options.Columns 1"},
		file{text: counts, options: columns("1"), want: "<the> <new york> <route 66>", warning: "none"},
		file{text: counts, options: label("2"), want: "90=<the> 7=<new york> 2=<route 66>"},
		file{text: "   9 the\n   7 new york\n", want: "<9 the> <7 new york>", warning: "Options.Columns 2"},
		file{text: "   9 the\n   7 new york\n", options: columns("2"), want: "<the> <new york>"},
		file{text: "ann lee\nbo ek\n", options: columns("2"), want: "ann=<lee> bo=<ek>"},
		file{text: "ann lee\nbo\n", options: columns("1"), want: "<ann lee> <bo>", warning: "one column"},
	)
	check(t, dataset.TokenSets(), nil, file{name: "a.csv", text: "a,b\n,\nc,d\n,\n", want: "['a' 'b'] ['c' 'd']", warning: "1 empty row, the first at line 2"})
}

func skipping[T any](t *testing.T, kind dataset.Kind[T], text string, want ...int) {
	t.Helper()
	f := file{text: text, options: dataset.Options{SkipBadRows: true}}
	set, err := kind.Read(source(t, f), nil)
	require.NoError(t, err, text)
	var read, streamed []int
	for i := range set.Len() {
		read = append(read, set.Position(i))
	}
	for record, err := range kind.Stream(source(t, f), nil) {
		require.NoError(t, err)
		streamed = append(streamed, record.Position)
	}
	assert.Equal(t, want, read, text)
	assert.Equal(t, want, streamed, text)
	assert.Contains(t, set.Warnings()[len(set.Warnings())-1], "bad row", text)
}

func TestSkippedRowsKeepTheirPositions(t *testing.T) {
	t.Parallel()
	skipping(t, dataset.Vectors(), "a,b\n1,2\n3,NA\n,\n4\n5,6\n7,8\n", 0, 4, 5)
	skipping(t, dataset.Vectors(), "[1]\n[1,2]\n[3,4]\n", 1, 2)
	skipping(t, dataset.Vectors(), "{\"a\":1}\n{\"a\":\n{\"a\":2}\n", 0, 2)
	skipping(t, dataset.Vectors(), npy("<f4", "False", "3,", little([]uint32{0, 0x7fc00000, 0})), 0, 2)
	skipping(t, dataset.Bits(), "abc\nab01\ncd02\n", 1, 2)
	skipping(t, dataset.Strings(), ">a\nAC\n>b\nA1\nGG\n>c\nTT\n", 0, 2)
	skipping(t, dataset.SparseVectors(), "1:2\n1:x\n3:4\n", 0, 2)
	check(t, dataset.Vectors(), nil,
		file{text: "1,2\n3\n4,5\n", want: "error: Options.SkipBadRows"},
		file{text: "a,b\n1,NA\n", options: dataset.Options{SkipBadRows: true}, want: "error: every row is bad"},
	)
}

func TestOptionsAreObeyedOrRefused(t *testing.T) {
	t.Parallel()
	array := npy("|u1", "False", "1, 1", "a")
	check(t, dataset.Vectors(), nil,
		file{text: "9,9\n\xff\x00\n1,2\n3,x\n", options: dataset.Options{SkipLines: 2, Encoding: "utf-8"}, want: "error: line 4"},
		file{text: "9,9\n1,2\n", options: dataset.Options{SkipLines: 1}, want: "[1 2]"},
		file{text: "1\n", options: dataset.Options{SkipLines: 5}, want: "error: lower Options.SkipLines"},
		file{text: array, options: dataset.Options{SkipLines: 1}, want: "error: leave out Options.SkipLines"},
		file{text: array, options: dataset.Options{Part: "a"}, want: "error: leave out Options.Part"},
		file{text: array, options: dataset.Options{FoldCase: true}, want: "error: leave out Options.FoldCase"},
	)
	folded := file{text: "Straße\nΣΟΦΟΣ\n", options: dataset.Options{FoldCase: true}, want: "Straße=<strasse> ΣΟΦΟΣ=<σοφοσ>"}
	check(t, dataset.Strings(), nil, folded)
	assert.Equal(t, "<σοφοσ>", parsed(dataset.Strings(), "σοφος", schemaOf(t, dataset.Strings(), folded)))
	check(t, dataset.TokenSets(), nil, file{text: "Tea tea Jam\n", options: folded.options, want: "['jam' 'tea']"})

	all := dataset.Options{Header: "yes", Decimal: "comma", Encoding: "latin1"}
	for text, want := range map[string][]string{array: {"Options.Header", "Options.Decimal", "Options.Encoding"}, "a\n1,5\n": nil, "[1]\n": {"Options.Header", "Options.Decimal"}} {
		src := source(t, file{text: text, options: all})
		_, err := dataset.Vectors().Read(src, nil)
		require.NoError(t, err)
		assert.Equal(t, want, src.UnusedOptions(), text)
	}
}
