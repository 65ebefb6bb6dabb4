package copies

import (
	"reflect"
	"unsafe"
)

// Plain returns a function that appends the memory of an object, if T is a string, a type
// without pointers, or a slice of one. For any other type it returns nil.
func Plain[T any]() func(data []byte, object T) ([]byte, error) {
	kind := reflect.TypeFor[T]()
	var memoryOf func(object *T) []byte
	switch {
	case kind.Kind() == reflect.String:
		memoryOf = func(object *T) []byte {
			text := *(*string)(unsafe.Pointer(object))
			return unsafe.Slice(unsafe.StringData(text), len(text))
		}
	case kind.Kind() == reflect.Slice && pointerFree(kind.Elem()):
		memoryOf = func(object *T) []byte {
			slice := reflect.ValueOf(object).Elem()
			return unsafe.Slice((*byte)(slice.UnsafePointer()), slice.Len()*int(kind.Elem().Size()))
		}
	case pointerFree(kind):
		memoryOf = func(object *T) []byte { return unsafe.Slice((*byte)(unsafe.Pointer(object)), kind.Size()) }
	default:
		return nil
	}
	return func(data []byte, object T) ([]byte, error) { return append(data, memoryOf(&object)...), nil }
}

// pointerFree is false for a type of no size too, since slices of one differ only in length.
func pointerFree(kind reflect.Type) bool {
	switch kind.Kind() {
	case reflect.Array:
		return kind.Len() > 0 && pointerFree(kind.Elem())
	case reflect.Struct:
		for field := range kind.Fields() {
			if !pointerFree(field.Type) {
				return false
			}
		}
		return kind.NumField() > 0
	}
	return kind.Kind() >= reflect.Bool && kind.Kind() <= reflect.Complex128
}
