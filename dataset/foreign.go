package dataset

import (
	"github.com/mamushi/mamushi/internal/escape"
	"github.com/mamushi/mamushi/internal/option"
)

// foreignFormats are recognised only to say how to convert them.
var foreignFormats = []struct {
	magic  string
	advice option.Text
	script string // Python that converts the file in its argument
}{
	{"\x89HDF\r", option.Sprintf("HDF5 is not read; convert it to an .npz beside it, and pick an array with %s", option.Part),
		`import sys, h5py, numpy; p = sys.argv[1]; f = h5py.File(p); n = []; f.visit(n.append); ` +
			`numpy.savez(p + '.npz', **{k: f[k][()] for k in n if isinstance(f[k], h5py.Dataset)})`},
	{"%%MatrixMarket", option.Sprintf("MatrixMarket is not read; convert it to an .npy beside it"),
		`import sys, numpy, scipy.io, scipy.sparse; p = sys.argv[1]; numpy.save(p + '.npy', scipy.sparse.coo_matrix(scipy.io.mmread(p)).toarray())`},
	{"PAR1\x15", option.Sprintf("this program does not read Parquet; have it import github.com/mamushi/mamushi/dataset/parquet"), ""},
	{"\x89MAM", option.Sprintf("a saved index is opened only as DATA, not compressed and not from a stream; name its file"), ""},
	{"PK\x03\x04", option.Sprintf("a zip archive inside another is not read; unzip it"), ""},
	{"\xd0\xcf\x11\xe0", option.Sprintf("an .xls or encrypted workbook is not read; save it as .xlsx without a password"), ""},
	{"ARROW1\x00", option.Sprintf("Arrow is not read; write the table as Parquet"), ""},
	{"SQLite format 3\x00", option.Sprintf("SQLite is not read; export the table with sqlite3 -csv -header"), ""},
}

var sparseNpzAdvice = option.Sprintf("a SciPy sparse matrix is not read; convert it to an .npy beside it")

const sparseNpzScript = `import sys, numpy, scipy.sparse; p = sys.argv[1]; numpy.save(p + '.npy', scipy.sparse.load_npz(p).toarray())`

func (s *Source) refuseForeign() error {
	for _, foreign := range foreignFormats {
		if s.in.HasPrefix(foreign.magic) {
			return s.advise(foreign.advice, foreign.script)
		}
	}
	return nil
}

// advise passes the file's name to the script as an argument, so that it is never read as code.
func (s *Source) advise(advice option.Text, script string) error {
	if script == "" {
		return option.Errorf("%s", advice)
	}
	file := "FILE"
	if s.file != nil && s.member == "" {
		file = escape.Terminal(escape.Shell(s.name))
	}
	return option.Errorf(`%s: python3 -c "%s" %s`, advice, script, file)
}
