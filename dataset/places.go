package dataset

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/mamushi/mamushi/dataset/internal/input"
	"github.com/mamushi/mamushi/dataset/internal/table"
	"github.com/mamushi/mamushi/internal/option"
)

// Places reads points on the globe as latitude, then longitude. Columns are found by their names in either order,
// and the others become labels. GeoJSON and WKT points have longitude first. Without names, and on a command line,
// latitude comes first.
func Places() Kind[[]float64] {
	return rowFormat{places: true}.kind("vector")
}

// placeNames are the names of a latitude and a longitude, the surest first.
var placeNames = [][2]*regexp.Regexp{
	{regexp.MustCompile(`(?i)^(lat|latitud[eo]?)$`), regexp.MustCompile(`(?i)^(lon|lng|long|longitud[eo]?)$`)},
	{
		regexp.MustCompile(`(?i:(^|[^a-z])lat($|[^a-z])|latitud|^breite(ngrad)?$|intptlat)|[a-z]Lat($|[^a-z])|^[Ll]at[A-Z]`),
		regexp.MustCompile(`(?i:(^|[^a-z])(lon|lng|long)($|[^a-z])|longitud|^l(ä|ae)nge(ngrad)?$|intptlon)|[a-z](Lon|Lng|Long)($|[^a-z])|^[Ll](on|ng|ong)[A-Z]`),
	},
	{regexp.MustCompile(`(?i)^y$`), regexp.MustCompile(`(?i)^x$`)},
	{regexp.MustCompile(`(?i)(^|[^a-z])y($|[^a-z])|^(ycoord|coordy)`), regexp.MustCompile(`(?i)(^|[^a-z])x($|[^a-z])|^(xcoord|coordx)`)},
}

// sureNames is how many of placeNames could mean nothing else.
const sureNames = 2

// findPlace returns the latitudes and longitudes among some columns, by the surest names that give both.
func findPlace(names []string, among []int, rules [][2]*regexp.Regexp) (lats, lons []int) {
	for _, rule := range rules {
		lats, lons = nil, nil
		for _, i := range among {
			if lat, lon := rule[0].MatchString(names[i]), rule[1].MatchString(names[i]); lat && !lon {
				lats = append(lats, i)
			} else if lon && !lat {
				lons = append(lons, i)
			}
		}
		if lats != nil && lons != nil {
			return lats, lons
		}
	}
	return nil, nil
}

// Place returns which of Columns are named as a latitude and a longitude, if any are.
func (s Schema) Place() (lat, lon int, found bool) {
	lats, lons := findPlace(s.Columns, firstColumns(len(s.Columns)), placeNames[:sureNames])
	if lats == nil {
		return 0, 0, false
	}
	return lats[0], lons[0], true
}

// geometry is a column of points that have longitude first.
type geometry struct {
	column int
	kind   int // the column of GeoJSON's type, or -1 for WKT
}

var wktPoint = regexp.MustCompile(`(?i)^(?:SRID=4326;)?POINT\s*Z?M?\s*(\(.*\))$`)

// findGeometries looks among some columns for GeoJSON's coordinates, which have a type beside them, and for WKT.
func findGeometries(t *table.Table, among []int) (found []geometry) {
	for _, i := range among {
		if most(t.Column(i), wktPoint.Match) {
			found = append(found, geometry{i, -1})
		} else if t.Names != nil {
			prefix, ok := strings.CutSuffix(t.Names[i], "coordinates")
			if kind := slices.Index(t.Names, prefix+"type"); ok && kind >= 0 && slices.ContainsFunc(t.Column(kind), isGeometryType) {
				found = append(found, geometry{i, kind})
			}
		}
	}
	return found
}

func isPoint(cell []byte) bool { return bytes.EqualFold(cell, []byte("Point")) }

func isGeometryType(cell []byte) bool {
	return isPoint(cell) || slices.Contains([]string{"Point", "LineString", "Polygon"}, strings.TrimPrefix(string(cell), "Multi"))
}

// isGeoJSON reports whether the rows are features or bare geometries, and some are points.
func isGeoJSON(t *table.Table) bool {
	return slices.ContainsFunc([]string{"geometry.", ""}, func(prefix string) bool {
		kind := slices.Index(t.Names, prefix+"type")
		return kind >= 0 && slices.Contains(t.Names, prefix+"coordinates") && slices.ContainsFunc(t.Column(kind), isPoint)
	})
}

func (g geometry) point(row table.Row, buffer []float64) ([]float64, error) {
	cell := row.Cells[g.column]
	if g.kind < 0 {
		match := wktPoint.FindSubmatch(cell)
		if match == nil {
			return nil, fmt.Errorf("%s is not a point; write POINT (longitude latitude)", input.Quote(cell))
		}
		cell = match[1]
	} else if kind := row.Cells[g.kind]; len(kind) == 0 {
		return nil, errors.New("the feature has no geometry; give it a Point")
	} else if !isPoint(kind) {
		return nil, fmt.Errorf("the geometry is a %s; give a Point, such as its centroid", input.Quote(kind))
	}
	point, _, err := table.AppendList(buffer[:0], cell)
	if err != nil {
		return nil, err
	}
	if len(point) < 2 || len(point) > 4 {
		return nil, fmt.Errorf("the point has %s; give longitude, then latitude", input.Counted(len(point), "number"))
	}
	point[0], point[1] = point[1], point[0]
	return point[:2], nil // without any altitude
}

// selectPlace picks a latitude and a longitude, or one geometry. Where nothing is named so, it picks as for vectors.
func (r *reading) selectPlace(t *table.Table) (s selection, err error) {
	width := len(t.Types)
	labels, labelErr := resolve(option.Label, r.options.Label, t.Names, width)
	picked, pickErr := resolve(option.Columns, r.options.Columns, t.Names, width)
	matched, _ := matchNames(r.like.Columns, t.Names)
	if len(matched) == 2 || len(picked) > 2 || !r.query && (labelErr != nil || pickErr != nil) {
		return r.selectColumns(t, chooseNumbers)
	}
	among, rules := picked, placeNames
	if picked == nil {
		among = ofType(t, labels, table.Number, table.NumberList, table.TextList, table.Text)
	} else if r.picksByNumber() {
		rules = rules[:sureNames] // for the few files whose x is the latitude
	}
	var lats, lons []int
	if t.Names != nil {
		lats, lons = findPlace(t.Names, slices.DeleteFunc(slices.Clone(among), func(i int) bool { return t.Types[i] != table.Number }), rules)
	}
	switch geometries := findGeometries(t, among); {
	case len(geometries) == 1 && (lats == nil || isGeoJSON(t)):
		s = selection{columns: []int{geometries[0].column}, geometry: &geometries[0]}
	case len(lats) > 1 || len(lons) > 1:
		return s, option.Errorf("several columns could be the latitude and the longitude; pick two, as with %s %s", option.Columns, columnsValue([]int{lats[0], lons[0]}, t.Names))
	case lats != nil:
		s.columns = []int{lats[0], lons[0]}
	default:
		return r.selectColumns(t, chooseNumbers)
	}
	s.labels = labels
	if labels == nil {
		s.labels = placeLabels(t, s, picked == nil)
	}
	r.describe(s, t, s.geometry != nil || slices.Equal(s.columns, ofType(t, nil, table.Number, table.NumberList, table.Index)))
	if s.geometry != nil {
		r.schema.Columns = nil // queries may have their places in any form
	}
	if !r.query && (s.geometry != nil || s.columns[1] < s.columns[0]) {
		r.note("the file has longitude first, but %s takes latitude first", option.TypedQuery)
	}
	return s, nil
}

// placeLabels returns the other columns, less those that every GeoJSON feature has.
func placeLabels(t *table.Table, s selection, numbersToo bool) []int {
	types := []table.Type{table.Text, table.Index}
	if numbersToo {
		types = append(types, table.Number)
	}
	return slices.DeleteFunc(ofType(t, s.columns, types...), func(i int) bool {
		return s.geometry != nil && s.geometry.kind >= 0 &&
			(i == s.geometry.kind || isGeoJSON(t) && (t.Names[i] == "type" || t.Names[i] == "geometry" || t.Names[i] == "properties"))
	})
}
