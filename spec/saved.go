package spec

import (
	"errors"
	"fmt"

	"github.com/mamushi/mamushi/dataset"
	"github.com/mamushi/mamushi/mam"
	"github.com/mamushi/mamushi/metric"
	"github.com/mamushi/mamushi/metric/command"
)

// domainKey is where a saved index's Metadata holds the description of its metric.
const domainKey = "mamushi.domain"

// Metadata returns the entries of [mam.SaveOptions.Metadata] from which [SavedDomain] makes m again.
func Metadata[T any](m metric.Metric[T]) map[string]string {
	return map[string]string{domainKey: describe(m).String()}
}

func describe[T any](m metric.Metric[T]) description {
	if erased, ok := m.(interface{ origin() description }); ok {
		return erased.origin()
	}
	about := description{Spec: metric.Name(m)}
	switch any(*new(T)).(type) {
	case []uint64:
		about.Content = dataset.Fingerprints
	case string:
		about.Content = dataset.Text
	case metric.Sparse:
		about.Content = dataset.Sparse
	}
	if about.Spec == commandName {
		about.Content = commandContent[T]()
	}
	return about
}

// SavedMethod returns the method that a saved index names.
func SavedMethod(saved *mam.Saved) (mam.Method, error) {
	method, err := ParseMethod(saved.Method)
	return method, unavailable(err)
}

// SavedDomain returns the Domain of a saved index's objects. If spec is not empty, the
// metric is made from that instead of from the spec in the file. The program is nil unless
// the index was built under one, and spec is then as for [ReadCommandData].
func SavedDomain(saved *mam.Saved, spec string, program *command.Program) (*Domain, error) {
	if err := checkProgram(saved, spec, program); err != nil {
		return nil, err
	}
	text, ok := saved.Metadata[domainKey]
	if !ok {
		text = description{Spec: saved.Metric}.String()
	}
	about, err := parseDescription(text)
	if err != nil {
		return nil, err
	}
	about.program = program
	if spec != "" {
		about.Spec = spec
		about.Tables = nil
		about.sealed = false
		return newDomain(about)
	}
	domain, err := newDomain(about)
	return domain, unavailable(err)
}

// unavailable reports a spec from a file, which is no fault of the caller's.
func unavailable(err error) error {
	if bad, ok := errors.AsType[*Error](err); ok {
		return fmt.Errorf("it was saved with the %s %q, which takes the program that saved it, or the spec in full (%w)", bad.Kind, bad.Spec, bad.Err)
	}
	return err
}
