package proptest

import (
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/mamushi/mamushi/mam"
)

// The optional interfaces. A function that has the name of one of theirs, and does not
// implement it, compiles and is never called.
var (
	methodOptions    = []reflect.Type{reflect.TypeFor[mam.Decodable](), reflect.TypeFor[mam.Successor]()}
	structureOptions = []reflect.Type{
		reflect.TypeFor[mam.Inserter](), reflect.TypeFor[mam.BatchSearcher](), reflect.TypeFor[mam.Joiner](),
		reflect.TypeFor[mam.Learner](), reflect.TypeFor[mam.Arranger](), //nolint:staticcheck // released methods still use them
		reflect.TypeFor[mam.Encodable](), reflect.TypeFor[mam.Checker](), reflect.TypeFor[mam.Sizer](),
	}
)

var asDeclared = strings.NewReplacer("func", "", "uint32", "mam.Slot")

// inspected is a method whose build fails if it, or its structure, nearly has an optional part.
type inspected struct{ mam.Method }

func (m inspected) Build(b *mam.Builder) (mam.Structure, error) {
	structure, err := m.Method.Build(b)
	if err != nil || structure == nil {
		return structure, err
	}
	return structure, errors.Join(nearMisses(reflect.TypeOf(m.Method), methodOptions), nearMisses(reflect.TypeOf(structure), structureOptions))
}

func nearMisses(own reflect.Type, options []reflect.Type) (err error) {
	for _, option := range options {
		switch {
		case own.Implements(option):
		case reflect.PointerTo(own).Implements(option):
			err = errors.Join(err, fmt.Errorf("*%v is a %v, but the value in use is a %v, so that is never called; use a pointer", own, option, own))
		default:
			err = errors.Join(err, wrongSignature(own, option))
		}
	}
	return err
}

func wrongSignature(own, option reflect.Type) error {
	var named, wanted []string
	for want := range option.Methods() {
		if _, required := reflect.TypeFor[mam.Structure]().MethodByName(want.Name); required {
			continue
		}
		wanted = append(wanted, want.Name+asDeclared.Replace(want.Type.String()))
		_, byValue := own.MethodByName(want.Name)
		if _, byPointer := reflect.PointerTo(own).MethodByName(want.Name); byValue || byPointer {
			named = append(named, want.Name)
		}
	}
	if named == nil {
		return nil
	}
	return fmt.Errorf("the %s of %v is never called: a %v has %s", strings.Join(named, " and "), own, option, strings.Join(wanted, " and "))
}
