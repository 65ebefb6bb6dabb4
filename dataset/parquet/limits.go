package parquet

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/mamushi/mamushi/dataset/internal/input"
)

// The library sets memory aside on a file's word, so each claim is checked before it gets there.
const (
	maxFooter  = 32 << 20
	maxColumns = 1 << 14
	maxCell    = input.MaxLine
	maxPage    = 256 << 20
	maxOpen    = 1 << 30 // the largest page and the dictionary of every column of a row group
)

type limitError struct{ what, limit string }

func (e limitError) Error() string {
	return fmt.Sprintf("the Parquet file claims %s above the limit of %s; if it is sound, write it again in smaller pieces", e.what, e.limit)
}

func checkFooter(file *io.SectionReader) error {
	var tail [8]byte
	if _, err := file.ReadAt(tail[:], file.Size()-8); err != nil || string(tail[4:]) != "PAR1" {
		return damaged(errors.New("it has no footer"))
	}
	if binary.LittleEndian.Uint32(tail[:]) > maxFooter {
		return limitError{"a footer", "32 MiB"}
	}
	return nil
}

func checkCounts(file *format.FileMetaData, columns int) error {
	if columns > maxColumns {
		return limitError{"a number of columns", "16,384"}
	}
	total := int64(0)
	for i := range file.RowGroups {
		group := &file.RowGroups[i]
		total += group.NumRows
		if group.NumRows > math.MaxInt32 || total > math.MaxInt32 || file.NumRows > math.MaxInt32 {
			return limitError{"a number of rows", "2,147,483,647"}
		}
		if group.NumRows < 0 || len(group.Columns) != columns || columns == 0 {
			return damaged(errors.New("a row group does not fit the schema"))
		}
	}
	if total != file.NumRows {
		return damaged(fmt.Errorf("the footer claims %d rows, and its row groups %d", file.NumRows, total))
	}
	return nil
}

// checkPages walks the pages of a row group. For each column it returns how far in the pages start that no longer
// need the dictionary, or 0.
func checkPages(file *io.SectionReader, group *format.RowGroup) (plainFrom []int64, err error) {
	var inflater inflater
	defer inflater.close()
	open := int64(0)
	for i := range group.Columns {
		chunk := &group.Columns[i].MetaData
		start := startOf(chunk)
		if start < 0 || chunk.TotalCompressedSize < 0 || chunk.TotalCompressedSize > file.Size()-start {
			return nil, errors.New("a column lies outside the file")
		}
		held, plain, err := checkChunk(io.NewSectionReader(file, start, chunk.TotalCompressedSize), chunk.Codec, &inflater)
		if err != nil {
			return nil, err
		}
		plainFrom = append(plainFrom, plain)
		open += held
		if open > maxOpen {
			return nil, limitError{"pages for one row", "1 GiB"}
		}
	}
	return plainFrom, nil
}

func startOf(chunk *format.ColumnMetaData) int64 {
	if chunk.DictionaryPageOffset > 0 && (chunk.DataPageOffset == 0 || chunk.DictionaryPageOffset < chunk.DataPageOffset) {
		return chunk.DictionaryPageOffset
	}
	return chunk.DataPageOffset
}

// checkChunk returns about the most memory that a column's pages take at once, and the offset of its plain pages.
func checkChunk(chunk *io.SectionReader, codec format.CompressionCodec, inflater *inflater) (held, plain int64, err error) {
	in := bufio.NewReader(chunk)
	decoder := thrift.NewDecoder(new(thrift.CompactProtocol).NewReader(in))
	var dictionary, largest int64
	for {
		if _, err := in.Peek(1); errors.Is(err, io.EOF) {
			return dictionary + largest, plain, nil
		}
		at, _ := chunk.Seek(0, io.SeekCurrent) // cannot fail
		at -= int64(in.Buffered())
		var header format.PageHeader
		if err := decoder.Decode(&header); err != nil {
			return 0, 0, err
		}
		v2 := header.DataPageHeaderV2.V
		values := int64(max(header.DataPageHeader.V.NumValues, v2.NumValues, header.DictionaryPageHeader.V.NumValues))
		size := max(int64(header.UncompressedPageSize), int64(header.CompressedPageSize), 8*values)
		if size > maxPage {
			return 0, 0, limitError{"a page", "256 MiB"}
		}
		if header.Type == format.DictionaryPage {
			dictionary = max(dictionary, size)
		} else {
			largest = max(largest, size)
		}
		switch encoding := max(header.DataPageHeader.V.Encoding, v2.Encoding); {
		case header.Type == format.DictionaryPage || encoding == format.PlainDictionary || encoding == format.RLEDictionary: //nolint:staticcheck // old files have it
			plain = 0
		case plain == 0 && dictionary > 0:
			plain = at
		}
		body := &io.LimitedReader{R: in, N: int64(header.CompressedPageSize)}
		if compressed := !v2.IsCompressed.Valid || v2.IsCompressed.V; compressed {
			levels := int64(v2.DefinitionLevelsByteLength) + int64(v2.RepetitionLevelsByteLength)
			if _, err := io.CopyN(io.Discard, body, levels); err != nil {
				return 0, 0, err
			}
			if inflater.exceeds(codec, body, int64(header.UncompressedPageSize)) {
				return 0, 0, errors.New("a page is larger than its header says")
			}
		}
		if _, err := in.Discard(int(max(body.N, 0))); err != nil {
			return 0, 0, err
		}
	}
}

// inflater measures compressed pages without keeping them. Any damage is left for the library to report.
type inflater struct{ zstd *zstd.Decoder }

func (f *inflater) exceeds(codec format.CompressionCodec, body io.Reader, claimed int64) bool {
	var r io.Reader
	var err error
	switch codec {
	case format.Snappy:
		head := make([]byte, binary.MaxVarintLen32)
		n, _ := io.ReadFull(body, head)
		size, _ := binary.ReadUvarint(bytes.NewReader(head[:n]))
		return size > uint64(max(claimed, 0))
	case format.Gzip:
		r, err = gzip.NewReader(body)
	case format.Brotli:
		r = brotli.NewReader(body)
	case format.Zstd:
		if f.zstd == nil {
			f.zstd, _ = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxPage)) // the options are valid
		}
		head := bufio.NewReaderSize(body, zstd.HeaderMaxSize)
		var frame zstd.Header
		if start, _ := head.Peek(zstd.HeaderMaxSize); frame.Decode(start) == nil && frame.FrameContentSize > uint64(max(claimed, 0)) {
			return true
		}
		r, err = f.zstd, f.zstd.Reset(head)
	default: // LZ4 cannot grow more than 255-fold
		return false
	}
	if err != nil {
		return false
	}
	n, err := io.CopyN(io.Discard, r, claimed+1)
	return n > claimed || errors.Is(err, zstd.ErrWindowSizeExceeded) || errors.Is(err, zstd.ErrDecoderSizeExceeded)
}

func (f *inflater) close() {
	if f.zstd != nil {
		f.zstd.Close()
	}
}
