package xlsx

import (
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// The built-in number formats that all others are reduced to.
const (
	generalFormat  = 0
	dateTimeFormat = 22
)

var (
	literals  = regexp.MustCompile(`"[^"]*"|\[[^\]hms]*\]|\[[^\]]{3,}\]|[\\_*].|(?i:general)`)
	zeroFills = regexp.MustCompile(`^00+$`)
)

// simplifyFormats has the book show a date with a colon, a code such as 00501 with its zeros, and all else plainly.
func simplifyFormats(book *excelize.File) {
	if book.Styles == nil || book.Styles.CellXfs == nil {
		return
	}
	custom := map[int]string{}
	if formats := book.Styles.NumFmts; formats != nil {
		for _, format := range formats.NumFmt {
			custom[format.NumFmtID] = format.FormatCode
		}
		defer func() {
			for _, format := range formats.NumFmt {
				if format.NumFmtID == generalFormat || format.NumFmtID == dateTimeFormat {
					format.NumFmtID = -1 // a book may redefine them
				}
			}
		}()
	}
	for i := range book.Styles.CellXfs.Xf {
		id := book.Styles.CellXfs.Xf[i].NumFmtID
		if id == nil {
			continue
		}
		switch code, isCustom := custom[*id]; {
		case zeroFills.MatchString(code):
		case isCustom && strings.ContainsAny(literals.ReplaceAllString(code, ""), "ymdhsYMDHS"), !isCustom && isBuiltInDate(*id):
			*id = dateTimeFormat
		default:
			*id = generalFormat
		}
	}
}

// isBuiltInDate follows ECMA-376, part 1, 18.8.30.
func isBuiltInDate(id int) bool {
	return id >= 14 && id <= 22 || id >= 27 && id <= 36 || id >= 45 && id <= 47 || id >= 50 && id <= 58
}

// meaning returns a cell as a CSV file would have it.
func (s *sheet) meaning(stored, shown string) string {
	serial, err := strconv.ParseFloat(stored, 64)
	switch {
	case err != nil:
		return stored
	case shown == "TRUE" || shown == "FALSE", strings.TrimLeft(shown, "0") == strings.TrimLeft(stored, "0"):
		return shown
	case !strings.Contains(shown, ":"):
		return stored
	}
	moment, err := excelize.ExcelDateToTime(serial, s.from1904)
	moment = moment.Round(time.Second)
	switch {
	case err != nil:
		return shown
	case serial < 1:
		return moment.Format(time.TimeOnly)
	}
	return strings.TrimSuffix(moment.Format(time.DateTime), " 00:00:00")
}
