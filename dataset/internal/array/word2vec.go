package array

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/mamushi/mamushi/internal/option"
	"golang.org/x/text/unicode/norm"
)

var (
	word2vecCounts = regexp.MustCompile(`^(\d{1,10}) (\d{1,10}) ?\r?\n`)
	textRow        = regexp.MustCompile(`^[^\n]*[ \t][-+.\deE]*\d[ \t\r]*\n`)
)

// IsWord2vec tells word2vec's binary form from its text form and from lists of words, which may start with the
// same line of counts. Letters read as floats are absurdly large, and digits are not binary.
func IsWord2vec(head []byte) bool {
	counts := word2vecCounts.FindSubmatch(head)
	if counts == nil {
		return false
	}
	body := head[len(counts[0]):]
	dimension, err := strconv.Atoi(string(counts[2]))
	_, vector, found := bytes.Cut(body, []byte(" "))
	if err != nil || !found || dimension < 1 || len(vector) < 4 {
		return false
	}
	vector = vector[:4*min(dimension, len(vector)/4)]
	for i := 0; i < len(vector); i += 4 {
		if math.Abs(float64(math.Float32frombits(binary.LittleEndian.Uint32(vector[i:])))) > 1e9 {
			return false
		}
	}
	control := bytes.ContainsFunc(vector, func(r rune) bool { return r < '\t' })
	return control || !utf8.Valid(vector) && !textRow.Match(body)
}

func (a *Array) word2vecHeader() error {
	line, err := a.in.ReadSlice('\n')
	counts := word2vecCounts.FindSubmatch(line)
	if counts == nil {
		if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			return err
		}
		return option.Errorf("the first line is not word2vec's count and dimension; name the format with %s", option.Format)
	}
	rows, _ := strconv.ParseInt(string(counts[1]), 10, 64) // ten digits fit
	dimension, _ := strconv.ParseInt(string(counts[2]), 10, 64)
	a.element = float32s
	a.rows = rows
	a.axes = []int64{dimension}
	a.consumed = int64(len(line))
	a.worded = true
	return nil
}

// readWord reads the word before a vector. The original program cuts long words in the middle of a letter.
func (a *Array) readWord() error {
	word, err := a.in.ReadSlice(' ')
	if errors.Is(err, bufio.ErrBufferFull) {
		return errors.New("the word has no end; fetch or write the file again")
	}
	a.Label = norm.NFC.String(strings.ToValidUTF8(string(bytes.Trim(word, " \r\n")), "\ufffd"))
	return err
}
