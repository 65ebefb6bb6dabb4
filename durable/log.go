package durable

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"os"
	"runtime/debug"
	"syscall"
	"time"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/mamushi/mamushi/mam"
)

// The log is one bucket. Records are numbered from 1, and key 0 holds the version and the bounds.
// Every value ends in a CRC-32C of its key and itself, since bbolt has no checksum for data.
const (
	logName    = "log.db"
	logVersion = 1
	boundsKey  = 0
)

var (
	bucketName = []byte("log")
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

// bounds say which records the log must have, so that one that has gone missing is noticed.
type bounds struct {
	Version uint64
	Saved   uint64 // the snapshot of this number has the records up to it, and the log the rest
	Applied uint64 // the records up to here were accepted; later ones may yet be refused
	Last    uint64
}

// changeLog is the records since the last snapshot. Each commit writes the bounds as they are in
// memory and drops what lies outside them, so it also repairs whatever a failed commit left.
type changeLog struct {
	db *bbolt.DB
	bounds
	refused []uint64 // records that the next commit empties

	update func(func(*bbolt.Tx) error) error // db.Update, unless a test makes it fail
}

// openLog takes the lock, and reads the bounds. Their Version is 0 if the log is new.
func openLog(path string) (*changeLog, error) {
	l := new(changeLog)
	var file *os.File
	options := &bbolt.Options{Timeout: time.Nanosecond, OpenFile: func(name string, flag int, mode os.FileMode) (_ *os.File, err error) {
		file, err = os.OpenFile(name, flag, mode)
		return file, err
	}}
	err := catchDamage(func() (err error) {
		l.db, err = bbolt.Open(path, 0o666, options)
		if err != nil {
			return err
		}
		l.update = l.db.Update
		return l.db.View(l.readBounds)
	})
	if err == nil {
		return l, nil
	}
	if l.db != nil {
		l.db.Close()
	} else if file != nil {
		file.Close() // bbolt leaves it open if it panics
	}
	_, bySystem := errors.AsType[syscall.Errno](err)
	switch {
	case errors.Is(err, bolterrors.ErrTimeout):
		return nil, ErrLocked
	case bySystem, errors.Is(err, mam.ErrCorrupt), errors.Is(err, mam.ErrNewerVersion):
		return nil, err
	}
	return nil, damaged("%v", err)
}

func (l *changeLog) readBounds(tx *bbolt.Tx) error {
	bucket := tx.Bucket(bucketName)
	if bucket == nil {
		return nil
	}
	value, err := get(bucket, boundsKey)
	if err != nil {
		return err
	}
	if _, err := binary.Decode(value, binary.BigEndian, &l.bounds); err != nil {
		return err
	}
	if l.Version > logVersion {
		return fmt.Errorf("%s: %w", logName, mam.ErrNewerVersion)
	}
	return nil
}

// read gives take the records from first to last. They are valid only during the call.
func (l *changeLog) read(first, last uint64, take func(record []byte) error) error {
	return catchDamage(func() error {
		return l.db.View(func(tx *bbolt.Tx) error {
			bucket := tx.Bucket(bucketName)
			for number := first; number <= last; number++ {
				record, err := get(bucket, number)
				if err != nil {
					return err
				}
				if err := take(record); err != nil {
					return fmt.Errorf("%s, record %d: %w", logName, number, err)
				}
			}
			return nil
		})
	})
}

// commit adds records after the last, and returns once they are on disk. Every earlier record must
// have been applied, or be listed as refused.
func (l *changeLog) commit(records ...[]byte) error {
	next := bounds{Version: logVersion, Saved: l.Saved, Applied: l.Last, Last: l.Last + uint64(len(records))}
	err := catchDamage(func() error {
		return l.update(func(tx *bbolt.Tx) error { return l.write(tx, next, records) })
	})
	if err == nil {
		l.bounds = next
		l.refused = nil
	}
	return err
}

func (l *changeLog) write(tx *bbolt.Tx, next bounds, records [][]byte) error {
	bucket, err := tx.CreateBucketIfNotExists(bucketName)
	if err != nil {
		return err
	}
	bucket.FillPercent = 1 // records are only ever appended
	for _, number := range l.refused {
		if err := put(bucket, number, nil); err != nil {
			return err
		}
	}
	if err := errors.Join(drop(bucket, 1, next.Saved), drop(bucket, next.Last+1, math.MaxUint64)); err != nil {
		return err
	}
	for i, record := range records {
		if err := put(bucket, l.Last+1+uint64(i), record); err != nil {
			return err
		}
	}
	value, err := binary.Append(nil, binary.BigEndian, next)
	if err != nil {
		return err
	}
	return put(bucket, boundsKey, value)
}

func keyOf(number uint64) []byte { return binary.BigEndian.AppendUint64(nil, number) }

func checksum(number uint64, value []byte) uint32 {
	return crc32.Update(crc32.Checksum(keyOf(number), castagnoli), castagnoli, value)
}

func put(bucket *bbolt.Bucket, number uint64, value []byte) error {
	return bucket.Put(keyOf(number), binary.BigEndian.AppendUint32(value, checksum(number, value)))
}

func get(bucket *bbolt.Bucket, number uint64) ([]byte, error) {
	value := bucket.Get(keyOf(number))
	end := len(value) - crc32.Size
	if end < 0 || binary.BigEndian.Uint32(value[end:]) != checksum(number, value[:end]) {
		return nil, damaged("record %d is missing, or fails its checksum", number)
	}
	return value[:end], nil
}

// drop deletes the records from first to last. It lists them first, since a cursor skips keys
// when they are deleted under it.
func drop(bucket *bbolt.Bucket, first, last uint64) error {
	var found [][]byte
	cursor, end := bucket.Cursor(), keyOf(last)
	for key, _ := cursor.Seek(keyOf(first)); key != nil && bytes.Compare(key, end) <= 0; key, _ = cursor.Next() {
		found = append(found, key)
	}
	for _, key := range found {
		if err := bucket.Delete(key); err != nil {
			return err
		}
	}
	return nil
}

// catchDamage returns an error where bbolt, on a damaged page, panics or reads outside its file.
func catchDamage(use func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			err = damaged("%v", cause)
		}
	}()
	return use()
}

func damaged(format string, args ...any) error {
	return fmt.Errorf("%s: %w: %s", logName, mam.ErrCorrupt, fmt.Sprintf(format, args...))
}
