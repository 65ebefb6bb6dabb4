package dataset_test

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"hash/crc32"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mamushi/mamushi/dataset"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/ulikunitz/xz"
)

// zipped takes each member's name, then its content. Writing to memory cannot fail.
func zipped(members ...string) string {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for member := range slices.Chunk(members, 2) {
		w, _ := archive.Create(member[0])
		_, _ = w.Write([]byte(member[1]))
	}
	_ = archive.Close()
	return out.String()
}

func TestArchivesAndCompression(t *testing.T) {
	t.Parallel()
	one, two := npy("|u1", "False", "1, 2", "\x01\x02"), npy("|u1", "False", "1, 2", "\x03\x04")
	both := zipped("train.npy", one, "test.npy", two)
	bzipped, err := hex.DecodeString("425a68393141592653594d821de500000158000010000403002000219a68334d173c5dc914e1424136087794") // of "5,6\n"
	require.NoError(t, err)
	var packed bytes.Buffer
	w, err := xz.NewWriter(&packed)
	require.NoError(t, err)
	_, err = w.Write([]byte("5,6\n"))
	require.NoError(t, err)
	require.NoError(t, w.Close())
	greedy := bytes.Clone(packed.Bytes())
	greedy[16] = 40 // a dictionary of 4 GiB
	binary.LittleEndian.PutUint32(greedy[20:], crc32.ChecksumIEEE(greedy[12:20]))
	check(t, dataset.Vectors(), nil,
		file{text: zipped("arr_0.npy", one), want: "[1 2]"},
		file{text: both, options: dataset.Options{Part: "test"}, want: "[3 4]"},
		file{text: both, want: `error: "train", "test"; pick one with the file's Options.Part`},
		file{text: both, options: dataset.Options{Part: "dev"}, want: `error: no part "dev"`},
		file{text: both[:len(both)-9], want: "error: damaged"},
		file{text: zipped("a.npy", npy("<f8", "False", "99999999999, 9", "")), want: "error: more than the file holds"},
		file{text: zipped("d/a.csv", "5,6\n", "__MACOSX/._a.csv", "x"), want: "[5 6]"},
		file{text: zipped("format.npy", one, "shape.npy", one, "data.npy", one), want: "error: load_npz"},
		file{text: string(bzipped), want: "[5 6]"},
		file{text: packed.String(), want: "[5 6]"},
		file{text: string(greedy), want: "error: limit of 128 MiB"},
		file{text: gzipped("5,6\n") + gzipped("7,8\n") + "\x00\x00\x00", want: "[5 6] [7 8]"},
		file{text: gzipped("5,6\n") + "7,8\n", want: "error: damaged"},
		file{text: "%%MatrixMarket matrix array real general\n1 1\n5\n", want: "error: scipy.io.mmread"},
	)
	for _, whole := range []string{string(bzipped), packed.String()} {
		for n := 12; n < len(whole); n++ {
			check(t, dataset.Vectors(), nil, file{text: whole[:n], want: "error: damaged"})
		}
	}
}

func TestACountMaySpellAMagicNumber(t *testing.T) {
	t.Parallel()
	const rows = 0x088b1f // gzip's
	path := filepath.Join(t.TempDir(), "a.u8bin")
	require.NoError(t, os.WriteFile(path, []byte(little([]int32{rows, 1})+strings.Repeat("a", rows)), 0o600))
	set, err := dataset.Vectors().Load(t.Context(), path, dataset.Options{})
	require.NoError(t, err)
	assert.Equal(t, rows, set.Len())
}

func TestWord2vecAndLongDoubles(t *testing.T) {
	t.Parallel()
	sun, moon := "sun "+little([]float32{0.1, -2}), "mån "+little([]float32{3, 4})
	check(t, dataset.Vectors(), nil,
		file{text: "2 2\n" + sun + "\n" + moon + "\n", want: "sun=[0.10000000149011612 -2] mån=[3 4]"},
		file{text: "2 2\n" + sun + moon, want: "sun=[0.10000000149011612 -2] mån=[3 4]"},
		file{text: "3 2\n" + sun + moon, want: "error: row 3"},
		file{text: "2 4\nsol 1 2 3 4\nm\xe5n 5 6 7 8\n", want: "sol=[1 2 3 4] mån=[5 6 7 8]"},
		file{text: npy("<f16", "False", "1, 2", little([]uint64{0, 0x3fff << 48, 0xa << 60, 0x77<<48 | 0xc000})), want: "[0 -2.5]"},
	)
}

func TestJSONDocuments(t *testing.T) {
	t.Parallel()
	check(t, dataset.Vectors(), nil,
		file{text: "[[1,2],[3,4]]", want: "[1 2] [3 4]"},
		file{text: "\ufeff[\r\n  [1,\r\n 2],\r\n  [3,4]\r\n]\r\n", want: "[1 2] [3 4]"},
		file{text: `[{"n":"a],\"","v":[1,2]},{"v":[3,4],"n":"b"}]`, want: `a],"=[1 2] b=[3 4]`},
		file{text: "{\n \"v\": 1\n}\n{\n \"v\": 2\n}\n", want: "[1] [2]"},
		file{text: "[[1,2],[3]]", want: "error: item 2: 1 number"},
		file{text: "[\n[1,2],\n[3,4]", want: "error: ends inside"},
		file{text: "[\n[1,2],,[3,4]]", want: "error: empty item"},
		file{text: "[{\"v\":1}]\n[{\"v\":2}]\n", want: "error: more follows"},
	)
	check(t, dataset.Vectors(), &dataset.Schema{Dimension: 4}, file{text: "[[1,2],[3,4]]", want: "[1 2 3 4]"})
	check(t, dataset.PointSets(), nil, file{text: "[[1,2],[3,4]]", want: "[1 2 3 4]"}, file{text: "[[[1,2]],[[3,4]]]", want: "[1 2] [3 4]"})
	check(t, dataset.Strings(), nil, file{name: "a.json", text: `["a b", "#c"]`, want: "<a b> <#c>"})
}

func TestARFFSpellings(t *testing.T) {
	t.Parallel()
	const head = "@relation r\n@attribute 'o\\'clock' real % remark\n@attribute \"b c\" integer\n@attribute k {'p q',r}\n@data % rows\n"
	for row, want := range map[string]string{
		"5,6,r % note": "r=[5 6]", "5,6,r%note": "r=[5 6]", "5,6,'9 % off'": "9 % off=[5 6]", "5,6,r, {0.5}": "r=[5 6]", "5 6 'p q'": "p q=[5 6]",
		"5, 6 r": "r=[5 6]", "{1 6}": "p q=[0 6]", "{0 5, 2 'p q'}, {2}": "p q=[5 0]", "{}": "p q=[0 0]", "{3 1}": "error: line 6", "{1 1, 0 1}": "error: out of order",
	} {
		check(t, dataset.Vectors(), nil, file{text: head + row + "\n", want: want, summary: "o'clock, b c"})
	}
}
