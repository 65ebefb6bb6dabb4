package dataset

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mamushi/mamushi/dataset/internal/input"
	"github.com/mamushi/mamushi/dataset/internal/table"
	"github.com/mamushi/mamushi/internal/option"
)

// chooseNumbers picks the one column of lists, or else every column of numbers.
func chooseNumbers(t *table.Table, except []int) ([]int, error) {
	lists := ofType(t, except, table.NumberList)
	numbers := ofType(t, except, table.Number)
	if lists == nil && numbers == nil {
		lists = ofType(t, except, table.TextList) // whose first item is then the error
	}
	switch {
	case len(lists) > 1:
		return nil, option.Errorf("%s each hold lists; pick with %s", listColumns(lists, t.Names), option.Columns)
	case len(lists) == 1:
		return lists, nil
	case numbers != nil:
		return numbers, nil
	}
	err := option.Errorf("no column holds numbers; compare text with %s levenshtein, or pick columns with %s", option.Metric, option.Columns)
	if len(t.Sample) > 0 {
		err = input.Errorf(t.Sample[0].Line, "%w", err)
	}
	return nil, err
}

func (f rowFormat) scanTable(r *reading, emit emitter[[]float64]) error {
	config := r.tableConfig()
	config.Ragged, config.Booleans, config.Dimension = f.ragged, f.booleans, r.like.objectWidth()
	pick := r.by(chooseNumbers)
	if f.places {
		pick = r.selectPlace
	}
	var (
		numbers []float64
		sums    totals
		classes classDetector
		chosen  selection
		names   []string
	)
	err := r.eachRow(config, pick, func(t *table.Table, s selection, row table.Row) (err error) {
		if f.divert != nil {
			if taken, err := f.divert(t, s, row); taken {
				return err
			}
		}
		if chosen.columns == nil {
			chosen, names = s, t.Names
			if r.options.SkipBadRows && !f.ragged && !r.query {
				r.schema.Dimension = f.usualLength(r, t, s)
			}
		}
		var pointSize int
		numbers, pointSize, err = f.numbersOf(r, t, s, row, numbers)
		if err != nil {
			return err
		}
		if pointSize > 0 && !f.ragged && t.Names == nil && len(t.Sample) == 1 && len(numbers) != r.like.Dimension && r.document == nil {
			return fatalError{input.Errorf(row.Line, "one array holds all the rows; write one a line, or give a file with %s json", option.Format)}
		}
		if err := f.check(len(numbers), pointSize, r.like, &r.schema); err != nil {
			return r.errorAt(row.Line, err)
		}
		label := s.label(row)
		if len(s.labels) > 0 && sums.add(numbers, label) {
			return input.Errorf(row.Line, "the row is a total of those above it, not an object; delete it")
		}
		classes.add(numbers)
		return emit(numbers, label, row.Line)
	})
	if err == nil && (!f.ragged || f.scalars) {
		r.warnAboutClasses(&classes, chosen, names, f.ragged)
	}
	return err
}

// numbersOf reads a row's object into buffer.
func (f rowFormat) numbersOf(r *reading, t *table.Table, s selection, row table.Row, buffer []float64) (numbers []float64, pointSize int, err error) {
	columns := s.columns
	if s.geometry != nil {
		numbers, err = s.geometry.point(row, buffer)
		if err != nil {
			err = &input.Error{Place: t.Place(row, columns[0]), Err: err}
		}
		return numbers, 0, err
	}
	if f.ragged {
		columns, err = raggedColumns(t, s, row, len(r.options.Columns) > 0)
		if err != nil {
			return nil, 0, err
		}
	}
	numbers = buffer[:0]
	for _, i := range columns {
		cell := row.Cells[i]
		if table.IsList(cell) || i < len(t.Types) && t.Types[i] != table.Number && table.IsVector(cell) {
			numbers, pointSize, err = table.AppendList(numbers, cell)
		} else {
			var v float64
			v, err = t.Numbers.Parse(cell)
			numbers = append(numbers, v)
		}
		if err != nil {
			return nil, 0, &input.Error{Place: t.Place(row, i), Err: r.withAdvice(err, t, row, i)}
		}
	}
	return numbers, pointSize, nil
}

// usualLength returns the commonest dimension in the sample, so that a bad first row does not condemn the rest.
func (f rowFormat) usualLength(r *reading, t *table.Table, s selection) int {
	var lengths []int
	for _, row := range t.Sample {
		if len(row.Cells) < len(t.Types) {
			continue
		}
		if numbers, _, err := f.numbersOf(r, t, s, row, nil); err == nil {
			lengths = append(lengths, len(numbers))
		}
	}
	return table.Commonest(lengths, func(n int) int { return n })
}

func (r *reading) withAdvice(err error, t *table.Table, row table.Row, column int) error {
	switch {
	case !errors.Is(err, table.ErrNotNumber):
		return err
	case column < len(t.Types) && t.Types[column] == table.Text:
		return option.Errorf("%w; leave the column out of %s, or compare text with %s levenshtein", err, option.Columns, option.Metric)
	case t.Names == nil && len(t.Types) > 1 && len(t.Sample) > 1 && row.Line == t.Sample[0].Line:
		return option.Errorf("%w; correct it, or use %s yes if the line names the columns", err, option.Header)
	case r.textColumn != "" && !r.query:
		return option.Errorf("%w; write a plain number, or leave the column out with %s or %s, or compare the text with %s %s", err, option.Label, option.Columns, option.Columns, r.textColumn)
	case len(t.Types) > 1:
		return option.Errorf("%w; write a plain number, or leave the column out with %s or %s", err, option.Label, option.Columns)
	}
	return fmt.Errorf("%w; write a plain number, or remove the line", err)
}

// raggedColumns allows a row of points to be shorter or longer than the table, if no label comes after it.
func raggedColumns(t *table.Table, s selection, row table.Row, picked bool) ([]int, error) {
	width := len(t.Types)
	used := len(table.Used(row.Cells))
	last := s.columns[len(s.columns)-1]
	if picked && slices.Max(s.columns) < len(row.Cells) || last < width-1 && len(row.Cells) >= width && used <= width {
		return s.columns, nil
	}
	if picked || last < width-1 || !slices.IsSorted(s.columns) {
		return nil, input.Errorf(row.Line, "the row has %s, not %d; rows may differ in length only if the numbers come last", input.Counted(used, "cell"), width)
	}
	end, _ := slices.BinarySearch(s.columns, used)
	columns := slices.Clone(s.columns[:end])
	for i := width; i < used; i++ {
		columns = append(columns, i)
	}
	return columns, nil
}

// totals spots a spreadsheet's row of totals.
type totals struct {
	sums []float64
	rows int
}

// add reports whether the row is labelled as a total, and is one in most columns.
func (t *totals) add(row []float64, label string) bool {
	t.rows++
	if len(t.sums) != len(row) {
		t.sums, t.rows = make([]float64, len(row)), 1
	}
	named := slices.ContainsFunc([]string{"total", "totals", "grand total", "sum"}, func(name string) bool { return strings.EqualFold(label, name) })
	equal := 0
	for i, v := range row {
		if named && math.Abs(v-t.sums[i]) <= 1e-3*math.Abs(v) {
			equal++
		}
		t.sums[i] += v
	}
	return t.rows > 2 && 2*equal > len(row)
}
