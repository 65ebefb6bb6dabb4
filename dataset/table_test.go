package dataset_test

import (
	"strings"
	"testing"

	"github.com/mamushi/mamushi/dataset"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTablesAsPeopleSaveThem(t *testing.T) {
	t.Parallel()
	for _, text := range []string{
		"name,x,y\nAl,1.5,2\nZoë,-3,4\n",
		"Al,1.5,2\r\nZoë,-3,4",
		"\ufeffname,x,y\rAl,1.5,2\rZoe\u0308,-3,4\r",
		"name;x;y\nAl;1,5;2\nZo\xeb;-3;4\n",
		"sep=;\nname;x;y;\nAl;1,5;2;\n;;;\nZoë;\u22123;4;\n",
		"x\ty\tname\n1,5\t2\tAl\n-3\t4\tZoë\n",
		"\"name\",\"x\",\"y\"\n\"Al\",\"1,5\",\"2\"\n\"Zoë\",\"-3\",\"4\"\n",
		"name, x, y\n Al , 1.5 , 2\n  \nZoë, -3, 4e0\n\n\n",
		"Results for 2024\n\nname,x,y\nAl,1.5,2\nZoë,-3,4\n",
		"Results,,\nRows,2,\n,,\nname,x,y\nAl,1.5,2\nZoë,-3,4\n",
		"# made by hand, twice\n#really\nAl,1.5,2\n# Bo, who left\nZoë,-3,4\n",
		"```csv\nname|x|y\nAl|1.5|2\nZoë|-3|4\n```\n",
		"  Al   1.5  2\nZoë\t-3 4 \n",
		"Al 1,5 2\nZoë -3 4,0\n",
		"2 2\nAl 1.5 2 \nZoë -3 4 \n",
		"\"x\" \"y\"\n\"Al\" 1.5 2\n\"Zoë\" -3 4\n",
		",0,1\nAl,1.5,2\nZoë,-3,4\n",
		"name,2020,2021\nAl,1.5,2\nZoë,-3,4\n",
		"name,year,embedding\nAl,1999,\"[1.5, 2]\"\nZoë,2001,[-3. 4.]\n",
		"% remark\n@relation r\n@attribute 'the name' string\n@attribute x real\n@ATTRIBUTE y INTEGER\n@data\n'Al',1.5,2\n%\nZoë, -3, 4\n",
		`{"name":"Al","v":[1.5,2]}` + "\n" + `{"v":[-3,4],"name":"Zoe\u0308"}`,
		`{"name":"Al","v":["1.5","2"]}` + "\n" + `{"name":"Zoë","v":["-3","4"]}`,
		"name,v\nAl,\"['1.5', '2']\"\nZoë,\"['-3', '4']\"\n",
		`{"name":"Al","at":{"x":1.5,"y":2}}` + "\n\n" + `{"name":"Zoë","at":{"y":4,"x":-3}}`,
	} {
		f := file{name: "stdin", text: text, want: "Al=[1.5 2] Zoë=[-3 4]"}
		check(t, dataset.Vectors(), nil, f)
		content, err := source(t, f).Content()
		require.NoError(t, err)
		assert.Equal(t, dataset.Numbers, content, text)
	}
}

func TestBadCellsLeaveATableATable(t *testing.T) {
	t.Parallel()
	long := strings.Repeat("1,2\n", 3000)
	for text, want := range map[string]string{
		"1,2\n3,oops\n5,6\n":             `line 2, column 2: "oops" is not a number`,
		"1,oops\n3,4\n":                  `line 1, column 2: "oops"`,
		"oops,2\n3,4\n5,6\n":             `line 1, column 1: "oops"`,
		"1,2,x\n4,5,6\n":                 `line 1, column 3`,
		"1,x,3\n":                        `line 1, column 2`,
		"x,y\n1,2\n3,NA\n":               `line 3, column 2 ("y"): "NA"`,
		"x,y\n1,NA\n3,NA\n":              `line 2, column 2`,
		"x,y\n1,\n3,4\n":                 `line 2, column 2 ("y"): an empty cell`,
		"1,\n3,4\n":                      `line 1, column 2: an empty cell`,
		"1,2,3\n4,,6\n":                  `line 2, column 2: an empty cell`,
		"NaN,NaN\n1,2\n3,4\n":            `line 1, column 1`,
		"Al,NA\nBo,2\nCy,3\n":            `line 1, column 2`,
		"Al,,\nBo,2,3\nCy,3,4\n":         `line 1, column 2`,
		"name,x\nAl,oops\nBo,3\n":        `line 2, column 2`,
		"1 2\n3 inf\n":                   `line 2, column 2`,
		"1,2\n0x10,4\n":                  `line 2, column 1`,
		"1,2\n#N/A,4\n5,6\n":             `line 2, column 1`,
		"1\n2\nthree\n4\n":               `line 3, column 1`,
		"1,2,3\n4,5\n6,7,8\n":            `line 2, column 3: the row has 2 cells, but the table has 3 columns`,
		"1,2\n3,4,5\n6,7,8\n":            `line 1, column 3`,
		"1 2\n3 4 5\n6 7\n":              `line 2, column 3`,
		"1\n3,4\n5,6\n":                  `line 1, column 2`,
		"x,y\n1,5,2,5\n3,5,4,5\n":        `line 2, column 3`,
		"x,y\n1,2,3\n4,5,6\n":            `line 2, column 3`,
		"x,y,z\n1,2\n3,4\n":              `line 2, column 3`,
		"x,y\ncm,kg\n1,2\n3,4\n":         `line 2, column 1`,
		"x,y\n1,2\nx,y\n3,4\n":           `line 3, column 1`,
		"x,y\n1,$2\n3,$4\n":              `line 2, column 2`,
		"x,y\n1,12%\n3,4%\n":             `line 2, column 2`,
		"x\ty\n1\t1,234\n3\t45,000\n":    `Options.Decimal`,
		"x;y\n1,5;1.234\n3,5;2\n":        `line 2, column 2`,
		"x;y\n1;1.234,5\n3;2.345,5\n":    `line 2, column 2`,
		"a\t0.5,2,3\nb\t1.5,4,5\n":       `line 1, column 1`,
		"1,9007199254740993\n":           `cannot hold "9007199254740993" exactly`,
		"1,1e999\n":                      `beyond the range`,
		"1,1e-999\n":                     `beyond the range`,
		"a,1,2\nb,3,4\nTotal,4,6\n":      `line 3: the row is a total`,
		"\"a,1,2\nb,3,4\n\"c\",5,6\n":    `line 1: a quote opens a cell`,
		"2 5 2\n1 2\n3 4\n":              `claims 5 objects, but 2 follow`,
		"[1,2]\n[3,null]\n":              `line 2: item 2: "null" is not a number`,
		"[1,2]\n[3,4,5]\n":               `line 2: 3 numbers, but the first vector has 2`,
		"{\"x\":1,\"y\":2}\n{\"x\":3}\n": `line 2, column 2 ("y")`,
		"{\"x\":1}\n{\"x\":3\n":          `line 2: not valid JSON`,
		long + "3,x\n":                   `line 3001, column 2`,
		long + "3,4,5\n":                 `line 3001, column 3`,
	} {
		f := file{name: "stdin", text: text, want: "error: " + want}
		check(t, dataset.Vectors(), nil, f)
		content, err := source(t, f).Content()
		require.NoError(t, err)
		assert.Equal(t, dataset.Numbers, content, "%.50q", text)
	}
}

func TestLayouts(t *testing.T) {
	t.Parallel()
	check(t, dataset.Vectors(), nil,
		file{text: "0\n3\n4\n", want: "[0] [3] [4]"},
		file{text: "x\n0.5\n", want: "[0.5]"},
		file{text: "0,1,2\n3,4,5\n", want: "[0 1 2] [3 4 5]"},
		file{text: "0,1,2,3\n0.5,1.0,2.0,3.0\n", want: "[0.5 1 2 3]"},
		file{text: "7,8\n1,2\n", options: dataset.Options{Header: "yes"}, want: "[1 2]"},
		file{text: "x,2019\n1,2\n", options: dataset.Options{Header: "yes"}, want: "[1 2]"},
		file{text: "x,y\n1,2\n", options: dataset.Options{Header: "no"}, want: "error: line 1, column 1"},
		file{text: "1,5\n2,5\n", options: dataset.Options{Decimal: "comma"}, want: "[1.5] [2.5]"},
		file{text: "1\t1,234\n", options: dataset.Options{Decimal: "comma"}, want: "[1 1.234]", summary: "decimal commas"},
		file{text: "1;1,234\n", want: "[1 1.234]"},
		file{text: "ID,x\n7,1\n9,2\n", want: "7=[1] 9=[2]", summary: "2 vectors of 1 number from column 2 (x); labels from column 1 (ID)"},
		file{text: ",x,y\n0,1,2\n1,3,4\n", want: "0=[1 2] 1=[3 4]"},
		file{text: "# id,x\n7,1\n#8,5\n9,2\n", want: "7=[1] 9=[2]", summary: "skipped 1 comment line"},
		file{text: "Unnamed: 0.1,Unnamed: 0,x\n0,5,1\n", want: "0 5=[1]"},
		file{text: "user_id,grid\n7,1\n", want: "[7 1]", summary: "Options.Label user_id makes it a label)"},
		file{text: "1 2\n3 4 5\n6\n", want: "error: metric jaccard"},
		file{text: "label,x\n7,1\n", want: "[7 1]", summary: "Options.Label label"},
		file{text: "id,x\n9007199254740993,9007199254740992\n", want: "9007199254740993=[9.007199254740992e+15]"},
		file{text: "hex,r,g\n#ff0000,255,0\n#00ff00,0,255\n", want: "#ff0000=[255 0] #00ff00=[0 255]"},
		file{text: "the 1 2\n, 3 4\n\" 5 6\n# 7 8\n% 9 1\n10 2 3\n", want: `the=[1 2] ,=[3 4] "=[5 6] #=[7 8] %=[9 1] 10=[2 3]`},
		file{text: "\"a, \"\"b\"\"\nc\",1\n5\" nail,2\n", want: "a, \"b\"\nc=[1] 5\" nail=[2]"},
		file{text: "Room 101 A,1,2\nRoom 102 B,3,4\n", want: "Room 101 A=[1 2] Room 102 B=[3 4]"},
		file{text: "1.5,2,a;b\n3,4,c;d\n", want: "a;b=[1.5 2] c;d=[3 4]"},
		file{text: "day,x\n2024-01-05,1\n05.01.2024,2\n", want: "2024-01-05=[1] 05.01.2024=[2]"},
		file{text: "label:1 1 2\nlabel:0 3 4\n", want: "1=[1 2] 0=[3 4]"},
		file{text: "2 2 2\n1 2\n3 4\n", want: "[1 2] [3 4]", summary: "header of counts"},
		file{text: "3 2 1\n1 2 3\n4 5 6.0\n", want: "[1 2 3] [4 5 6]"},
		file{text: "3 7 1\n1 2 3\n4 5 6\n", want: "[3 7 1] [1 2 3] [4 5 6]"},
		file{text: "2 2\n1 1\n3 3\n", want: "[2 2] [1 1] [3 3]"},
		file{text: "2 5 2\n1 2\n", options: dataset.Options{Header: "yes"}, want: "[1 2]"},
		file{text: "@relation r\n@attribute x real\n@attribute c {0,1}\n@data\n2,1\n", want: "1=[2]"},
		file{text: "a,b,c\n1,2,3\n", options: columns("c", "1"), want: "[3 1]"},
		file{text: "a,b,c\n1,2,3\n", options: columns("2-"), want: "[2 3]"},
		file{text: "a,b,c\n1,NA,3\n", options: label("B"), want: "NA=[1 3]"},
		file{text: "a,b,c\n1,2,3\n", options: columns("d"), want: `error: there is no column "d"; choose among "a", "b", "c"`},
		file{text: "1,2,3\n", options: label("4"), want: "error: from 1 to 3"},
		file{text: "apple\npear\n", want: "error: metric levenshtein"},
		file{text: "1 3:0.5 7:1\n", want: "error: metric angular"},
		file{text: ">a\nACGT\n", want: "error: holds sequences"},
		file{text: "x,y\n", want: "error: no "},
		file{name: "a.csv", text: "", want: "error: a.csv: there are no vectors"},
	)
}

func TestQueriesFollowTheData(t *testing.T) {
	t.Parallel()
	vectors := dataset.Vectors()
	like := schemaOf(t, vectors, file{text: "name,x,y\nAl,1,2\n"})
	check(t, vectors, like,
		file{text: "Y,extra,X\n2,9,1\n", want: "[1 2]"},
		file{text: `{"y":2,"x":1,"who":"Bo"}`, want: "Bo=[1 2]"},
		file{text: "1,2\n", want: "[1 2]"},
		file{text: "[1,2]\n", want: "[1 2]"},
		file{text: "1,2,Bo\n", want: "Bo=[1 2]"},
		file{text: "1,x\n", want: "error: line 1, column 2"},
		file{text: "x,z\n1,2\n", want: `error: no column "y", which the data has`},
		file{name: "q.csv", text: "1,2,3\n", want: "error: q.csv, line 1: 3 numbers, but the data's vectors have 2"},
	)
	for _, text := range []string{"1.5,2", " 1.5 2 ", "[1.5, 2]", "(1.5,2)", "1,5;2"} {
		assert.Equal(t, "[1.5 2]", parsed(vectors, text, like))
	}
	for _, text := range []string{"", "1", "1,,2", "1,nan", "1,2,3", "[1,2", "x"} {
		assert.Contains(t, parsed(vectors, text, like), "error: ")
	}

	check(t, vectors, schemaOf(t, vectors, file{text: ",0,1\n0,0.5,2.0\n"}),
		file{text: "0,1\n1.5,2.0\n", want: "[1.5 2]"},
		file{text: "0,1\n1,2\n", want: "[0 1] [1 2]"},
	)

	yes := dataset.Options{Header: "yes"}
	check(t, vectors, schemaOf(t, vectors, file{text: "400,500\n1,2\n", options: yes}),
		file{text: "500,400\n1,2\n", options: yes, want: "[2 1]"},
		file{text: "3,4\n1,2\n", options: yes, want: "[3 4] [1 2]"},
	)

	like = schemaOf(t, vectors, file{text: "7\t1\t2\n", options: label("1")})
	for _, options := range []dataset.Options{{}, label("1")} {
		check(t, vectors, like,
			file{text: "3\t4\n", options: options, want: "[3 4]"},
			file{text: "8\t3\t4\n", options: options, want: "8=[3 4]"},
		)
	}
	like = schemaOf(t, vectors, file{text: "a,b,c\n1,2,3\n", options: columns("c", "a")})
	check(t, vectors, like,
		file{text: "4,5,6\n", options: columns("c", "a"), want: "[6 4]"},
		file{text: "a,c\n4,6\n", options: columns("3", "1"), want: "[6 4]"},
	)
}

func TestPointSets(t *testing.T) {
	t.Parallel()
	points := dataset.PointSets()
	check(t, points, nil,
		file{text: "1 2\n3 4 5 6\n7 8\n", want: "[1 2] [3 4 5 6] [7 8]"},
		file{text: "1 2 3 4\n5 6\n7 8 9 0\n", want: "[1 2 3 4] [5 6] [7 8 9 0]"},
		file{text: "a,1,2,,\nb,3,4,5,6\n", want: "a=[1 2] b=[3 4 5 6]"},
		file{text: "1,2,a\n3,4,b\n", want: "a=[1 2] b=[3 4]"},
		file{text: "1,2,a\n3,4,b\n3,4,5,6,c\n", want: "error: line 3"},
		file{text: "1,2\n3,,5,6\n", want: "error: line 2, column 2"},
		file{text: "[[1,2],[3,4]]\n[[5,6]]\n", want: "[1 2 3 4] [5 6]", summary: "2 point sets in 2 dimensions"},
		file{text: "[[1,2],[3]]\n", want: "error: differ in length"},
		file{text: "[[1,2]]\n[[1,2,3]]\n", want: "error: line 2: points of 3 coordinates"},
	)
	like := &dataset.Schema{PointSize: 2}
	assert.Equal(t, "[1 2 3 4]", parsed(points, "1,2; 3,4", like))
	assert.Contains(t, parsed(points, "1,2,3", like), "whole points")
}
