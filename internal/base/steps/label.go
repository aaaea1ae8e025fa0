package steps

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"hash"
	"reflect"
)

// Label tells a step from all others within the same outer one. It must hold whatever
// the outcome depends on, beyond the unit and the outer steps. Its items are texts,
// numbers and truth values, or slices and structs of those.
type Label []any

func (l Label) name(hash hash.Hash, within string) string {
	text := spell([]byte(within), reflect.ValueOf(l), func(text []byte) { hash.Write(text) })
	hash.Write(text)
	return hex.EncodeToString(hash.Sum(nil)[:16])
}

// spell appends a value to text. It hands long text to flush, so that a label takes little memory.
func spell(text []byte, v reflect.Value, flush func([]byte)) []byte {
	const long = 1 << 16
	if len(text) > long {
		flush(text)
		text = text[:0]
	}
	switch v.Kind() {
	case reflect.Interface:
		return spell(text, v.Elem(), flush)
	case reflect.Struct:
		for i := range v.NumField() {
			text = spell(text, v.Field(i), flush)
		}
		return text
	case reflect.Slice:
		text = binary.AppendVarint(text, int64(v.Len()))
		if kind := v.Type().Elem().Kind(); kind == reflect.Float32 || kind == reflect.Int32 {
			text, _ = binary.Append(text, binary.LittleEndian, v.Interface()) // they have a fixed size
			return text
		}
		for i := range v.Len() {
			text = spell(text, v.Index(i), flush)
		}
		return text
	case reflect.Int:
		return binary.AppendVarint(text, v.Int())
	case reflect.Pointer, reflect.Func, reflect.Map:
		panic("steps: a label holds a " + v.Type().String())
	}
	return fmt.Appendf(text, "%#v,", v)
}
