package reader

import (
	"bytes"
	"iter"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// MoreEncodings knows the encodings with large tables. Package heavy sets it.
var MoreEncodings func(name string) (encoding.Encoding, error)

// NamedEncoding returns the encoding that the Encoding option names.
func (f *File) NamedEncoding() (encoding.Encoding, error) {
	name := strings.NewReplacer("-", "", "_", "", " ", "", "windows", "cp").Replace(strings.ToLower(f.Encoding))
	known := map[string]encoding.Encoding{
		"utf8": unicode.UTF8, "utf16": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"utf16le": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "utf16be": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"cp1250": charmap.Windows1250, "cp1251": charmap.Windows1251, "cp1252": charmap.Windows1252,
		"latin1": charmap.Windows1252, "cp437": charmap.CodePage437, "cp850": charmap.CodePage850, "macroman": charmap.Macintosh,
	}
	if e, ok := known[name]; ok {
		return e, nil
	}
	if MoreEncodings == nil {
		return nil, f.Errorf("the encoding %s: %w", f.Encoding, ErrHeavy)
	}
	if alias, ok := map[string]string{"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5", "cp874": "windows-874"}[name]; ok {
		return MoreEncodings(alias)
	}
	e, err := MoreEncodings(f.Encoding)
	if err != nil {
		return nil, f.Errorf("--encoding: %q is not an encoding; try utf-8, windows-1252, windows-1251, shift_jis or gbk", f.Encoding)
	}
	return e, nil
}

// Text decodes a label from a binary file: UTF-8 if it is valid, else Windows-1252.
func Text(b []byte) string {
	if !utf8.Valid(b) {
		b, _ = charmap.Windows1252.NewDecoder().Bytes(b) // every byte has a meaning
	}
	return strings.Trim(string(b), " \x00")
}

// Unmarked returns text as UTF-8 if a byte-order mark says that it is UTF-16, and without the mark.
func Unmarked(b []byte) []byte {
	if bytes.HasPrefix(b, []byte("\xff\xfe")) || bytes.HasPrefix(b, []byte("\xfe\xff")) {
		b, _ = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Bytes(b) // it replaces what is invalid
	}
	return bytes.TrimPrefix(b, []byte("\ufeff"))
}

// Lines yields the numbered lines of a small text file that goes with a recording, however an editor has saved it.
func (f *File) Lines() (iter.Seq2[int, string], error) {
	const most = 1 << 26
	if f.Size() > most {
		return nil, f.Errorf("it is larger than the limit of %d MiB for a file of settings, markers or labels", most>>20)
	}
	b, err := f.Bytes(0, f.Size(), "the text")
	return func(yield func(int, string) bool) {
		number := 0
		for long := range bytes.Lines(Unmarked(b)) {
			for line := range bytes.SplitSeq(bytes.TrimRight(long, "\r\n"), []byte{'\r'}) {
				if number++; !yield(number, Text(line)) {
					return
				}
			}
		}
	}, err
}
