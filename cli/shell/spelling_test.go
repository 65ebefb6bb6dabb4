package shell

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mamushi/mamushi/internal/option"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const checkout = "../.."

// stringLiterals returns the package name and the string literals of a Go file.
func stringLiterals(t *testing.T, path string) (pkg string, literals []string) {
	file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
	require.NoError(t, err)
	for node := range ast.Preorder(file) {
		if literal, ok := node.(*ast.BasicLit); ok && literal.Kind == token.STRING {
			text, err := strconv.Unquote(literal.Value)
			require.NoError(t, err)
			literals = append(literals, text)
		}
	}
	return file.Name.Name, literals
}

func TestEveryOptionHasAFlag(t *testing.T) {
	t.Parallel()
	_, names := stringLiterals(t, checkout+"/internal/option/names.go")
	assert.Len(t, flagNames, len(names))
	for _, name := range names {
		assert.Contains(t, flagNames, option.Name(name))
	}
}

func TestNoLibraryPackageSpellsAFlag(t *testing.T) {
	t.Parallel()
	flag := regexp.MustCompile(`--[a-z%]|(^|[ (])-[kqo]\b`)
	checked := 0
	err := filepath.WalkDir(checkout, func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && slices.Contains([]string{"cli", "testdata", ".git"}, entry.Name()):
			return fs.SkipDir
		case !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go"):
			return nil
		}
		pkg, literals := stringLiterals(t, path)
		if pkg == "main" {
			return nil
		}
		checked++
		for _, literal := range literals {
			assert.NotRegexp(t, flag, literal, "%s should pass an option.Name", path)
		}
		return nil
	})
	require.NoError(t, err)
	assert.Greater(t, checked, 100)
}
