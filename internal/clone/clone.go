// Package clone copies objects of a type that is known only as a type parameter.
package clone

import (
	"reflect"
)

// Default copies slices of plain values, and returns anything else as it is.
type Default[T any] struct {
	copies bool
}

// For returns the Default for T.
func For[T any]() Default[T] {
	kind := reflect.TypeFor[T]()
	return Default[T]{copies: kind.Kind() == reflect.Slice && plain(kind.Elem())}
}

// Complete reports whether what Default returns shares nothing changeable with its original.
func Complete[T any]() bool { return For[T]().copies || plain(reflect.TypeFor[T]()) }

// Clone returns a copy of object, in the memory of spare if that is large enough.
func (d Default[T]) Clone(spare, object T) T {
	if !d.copies {
		return object
	}
	target, source := view(&spare), view(&object)
	if target.Cap() < source.Len() {
		return grown(object)
	}
	target.SetLen(source.Len())
	reflect.Copy(target, source)
	return spare
}

func grown[T any](object T) T {
	var fresh T
	target, source := reflect.ValueOf(&fresh).Elem(), reflect.ValueOf(&object).Elem()
	target.Grow(source.Len())
	target.SetLen(source.Len())
	reflect.Copy(target, source)
	return fresh
}

func view[T any](object *T) reflect.Value { return reflect.ValueOf(object).Elem() }

// plain reports whether assigning a value of this type shares nothing changeable.
func plain(kind reflect.Type) bool {
	switch kind.Kind() {
	case reflect.Array:
		return plain(kind.Elem())
	case reflect.Struct:
		for field := range kind.Fields() {
			if !plain(field.Type) {
				return false
			}
		}
		return true
	case reflect.Pointer, reflect.UnsafePointer, reflect.Slice, reflect.Map,
		reflect.Chan, reflect.Func, reflect.Interface:
		return false
	default:
		return true
	}
}
