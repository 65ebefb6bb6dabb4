package spec

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// byteArray returns a NumPy file.
func byteArray(shape string, values ...byte) string {
	header := fmt.Sprintf("{'descr': '|u1', 'fortran_order': False, 'shape': (%s), }\n", shape)
	return "\x93NUMPY\x01\x00" + string([]byte{byte(len(header)), 0}) + header + string(values)
}

var twoImages = byteArray("2, 2, 3", 7, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1)

func TestCostlyMetricsReadTheirFilesAndTravel(t *testing.T) {
	t.Parallel()
	costs := filepath.Join(t.TempDir(), "costs.csv")
	require.NoError(t, os.WriteFile(costs, []byte("0,3\n3,0\n"), 0o600))
	for _, c := range []struct {
		spec, file, content, name, summary string
		want                               float64
	}{
		{"emd", "a.npy", twoImages, "emd:grid=2x3", "2 histograms of 6 numbers", math.Sqrt(5)},
		{"emd:grid=6", "a.npy", twoImages, "emd:grid=6", "2 histograms", 5},
		{"emd:grid=2X2", "a.csv", "2,0,0,0\n0,0,0,9\n", "emd:grid=2x2", "2 histograms", math.Sqrt2},
		{"emd:costs=" + costs, "a.csv", "1,1\n4,0\n", "emd:costs=" + costs, "2 histograms", 1.5},
		{"msm", "a.csv", "5,2\n5,5,5,2,2\n", "msm:cost=1", "2 series", 3},
		{"msm:cost=0.25", "a.csv", "up,5,5,2\ndown,5,2\n", "msm:cost=0.25", "2 series", 0.25},
		{"msm", "a.jsonl", "[1]\n[1,1]\n", "msm:cost=1", "2 series", 1},
		{"frechet:dim=2", "a.txt", "0 0\n0 0 3 4\n", "frechet:dim=2", "2 curves", 5},
		{"frechet", "a.jsonl", "[[0,0],[3,4]]\n[[3,4],[1,1],[0,0]]\n", "frechet:dim=2", "2 curves in 2 dimensions", 5},
	} {
		data := readText(t, c.file, c.content, c.spec)
		assert.Contains(t, data.Summary(), c.summary)
		if c.name == "emd:costs="+costs {
			require.NoError(t, os.Remove(costs))
		}
		again, err := ParseDomain(data.Domain().Description())
		require.NoError(t, err, c.spec)
		assert.Equal(t, c.name, again.String())
		assert.InDelta(t, c.want, again.Metric().Distance(data.At(0), data.At(1)), 1e-15, c.spec)
	}
}

func TestCostlyMetricsSayWhatIsWrong(t *testing.T) {
	t.Parallel()
	squares := filepath.Join(t.TempDir(), "squares.csv")
	require.NoError(t, os.WriteFile(squares, []byte("0,1,4\n1,0,1\n4,1,0\n"), 0o600))
	const pairs = "1,0\n4,4\n"
	for _, c := range []struct{ spec, file, content, want string }{
		{"emd", "a.csv", pairs, "grid or costs is needed"},
		{"emd", "a.npy", byteArray("1, 1, 1, 2", 1, 1), "grid or costs is needed"},
		{"emd:grid=2,costs=x", "a.csv", pairs, "leave one out"},
		{"emd:grid=8by8", "a.csv", pairs, "such as 8x8"},
		{"emd:grid=100x100", "a.csv", pairs, "from 1 to 4096 cells"},
		{"emd:grid=3x2", "a.npy", twoImages, "the file's images are 2x3"},
		{"emd:grid=2x2", "a.csv", pairs, "a.csv, line 1: the histogram has 2 bins, but emd:grid=2x2 has 4"},
		{"emd:grid=2", "a.csv", "1,1\n0,0\n", "a.csv, line 2: the histogram is all zero"},
		{"emd:costs=" + squares, "a.csv", pairs, "squares.csv: emd: the costs are no metric"},
		{"msm:cost=-1", "a.csv", pairs, "cost must be from 0"},
		{"msm", "a.npy", twoImages, "use metric frechet"},
		{"msm", "a.csv", "", "no series in it"},
		{"frechet", "a.csv", pairs, "write frechet:dim=2"},
		{"frechet:dim=2", "a.csv", "1,0\n4,4,4\n", "a.csv, line 2: 3 coordinates do not make whole points"},
	} {
		data, err := ReadData(source(t, c.file, c.content), c.spec)
		if err == nil {
			_, err = data.Space()
		}
		assert.ErrorContains(t, err, c.want, c.spec)
	}
}

func TestQueriesMustHaveTheShapeOfTheImages(t *testing.T) {
	t.Parallel()
	domain := readText(t, "a.npy", twoImages, "emd").Domain()
	_, err := domain.Read(source(t, "q.npy", byteArray("1, 3, 2", 1, 1, 1, 1, 1, 1)))
	assert.ErrorContains(t, err, "images of 3x2, but the data's are 2x3")
	_, err = domain.Read(source(t, "q.csv", "5,1,1,1,1,1\n"))
	assert.NoError(t, err)
}
