package mamushi

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const modulePath = "github.com/mamushi/mamushi"

// layers holds each top-level package, "." being this one. A package imports only
// from the layers before its own, so no method or cache imports another.
var layers = [][]string{
	{"filters"},
	{"metric"},
	{"mam"},
	{"seqfile", "pivottable", "mtree", "dsat", "vptree", "idistance", "aesa", "boxtree", "pigeonhole", "listofclusters", "gnat", "covertree", "dcache", "snake"},
	{"analysis", "checkpoint", "dataset", "proptest"},
	{"auto"},
	{"spec", "group"},
	{"."},
	{"experiment", "durable"},
	{"cli"},
	{"cmd", "conformance"},
}

// heavy are the libraries that a program which embeds a search must not link.
var heavy = []string{
	"github.com/spf13/", "github.com/schollz/progressbar", "gonum.org/v1/plot", "github.com/chromedp/",
	"pgregory.net/rapid", "github.com/stretchr/testify", "github.com/rogpeppe/go-internal", "github.com/apache/beam", "testing",
	"github.com/parquet-go/", "github.com/xuri/", "go.etcd.io/bbolt",
}

// heavyFormats register themselves, and only the commands import them.
var heavyFormats = []string{modulePath + "/dataset/parquet", modulePath + "/dataset/xlsx"}

// topFolder returns "" for a package of another module.
func topFolder(path string) string {
	if path == modulePath {
		return "."
	}
	if rest, ok := strings.CutPrefix(path, modulePath+"/"); ok {
		return strings.Split(rest, "/")[0]
	}
	return ""
}

func layerOf(folder string) int {
	return slices.IndexFunc(layers, func(layer []string) bool { return slices.Contains(layer, folder) })
}

// Dependencies are followed all the way, so a shared internal package is no way round a rule.
func TestImportRules(t *testing.T) {
	t.Parallel()
	for _, fields := range listPackages(t, `{{.ImportPath}} {{.Name}} {{join .Deps " "}}`, "./...") {
		path, name, dependencies := fields[0], fields[1], fields[2:]
		own := topFolder(path)
		if own == "internal" || name == "main" {
			continue
		}
		require.GreaterOrEqual(t, layerOf(own), 0, "%s needs a place in layers", path)
		embeddable := layerOf(own) <= layerOf(".") && own != "proptest" && !slices.Contains(heavyFormats, path)
		for _, dependency := range dependencies {
			if other := topFolder(dependency); other != "" && other != "internal" && other != own {
				assert.Less(t, layerOf(other), layerOf(own), "%s depends on %s", path, dependency)
			}
			if slices.Contains(heavyFormats, dependency) {
				assert.Equal(t, modulePath+"/cli", path, "it links %s", dependency)
			}
			if embeddable && slices.ContainsFunc(heavy, func(prefix string) bool { return strings.HasPrefix(dependency, prefix) }) {
				t.Errorf("%s links %s", path, dependency)
			}
		}
	}
}

func TestInternalImportsNoPublicPackage(t *testing.T) {
	t.Parallel()
	for _, fields := range listPackages(t, `{{.ImportPath}} {{join .Imports " "}} {{join .TestImports " "}} {{join .XTestImports " "}}`, "./internal/...") {
		for _, imported := range fields[1:] {
			assert.Contains(t, []string{"", "internal"}, topFolder(imported), "%s imports %s", fields[0], imported)
		}
	}
}

func listPackages(t *testing.T, format, pattern string) (packages [][]string) {
	if _, err := exec.LookPath("go"); err != nil {
		t.Skip("needs the go command")
	}
	out, err := exec.CommandContext(t.Context(), "go", "list", "-f", format, pattern).Output()
	require.NoError(t, err)
	for line := range strings.Lines(string(out)) {
		packages = append(packages, strings.Fields(line))
	}
	require.NotEmpty(t, packages)
	return packages
}
