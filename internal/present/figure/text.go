package figure

import (
	"fmt"
	"image/color"
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	xfont "golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
)

// Journals ask for type of 6 to 8 points, in Arial or Helvetica. Liberation Sans
// has their widths, so a label fits whichever of them shows an SVG.
const normal, small = 7.0, 6.5

// A label is one line of text. It turns about at, which is half way up its
// capitals and a share anchor along its length.
type label struct {
	at            point
	text          string
	size          float64
	anchor, angle float64 // the angle is in degrees, anticlockwise
	bold          bool
	colour        color.RGBA
}

const left, centre, right = 0, 0.5, 1

func (l label) moved(by point) mark {
	l.at = l.at.plus(by)
	return l
}

func (f *Figure) label(l label) {
	if l.colour.A == 0 {
		l.colour = ink
	}
	if l.text != "" {
		f.marks = append(f.marks, l)
	}
}

// origin is the start of the label's baseline, from at and before it is turned.
func (l label) origin() point {
	return point{-l.anchor * advance(l.font(), drawable(l.text)) * l.size, 0.35 * l.size}
}

var (
	regular = parsed(liberationsansregular.TTF)
	bold    = parsed(liberationsansbold.TTF)
)

func parsed(ttf []byte) func() *sfnt.Font {
	return sync.OnceValue(func() *sfnt.Font {
		f, err := sfnt.Parse(ttf)
		if err != nil {
			panic(err) // the font is part of the program
		}
		return f
	})
}

func (l label) font() *sfnt.Font {
	if l.bold {
		return bold()
	}
	return regular()
}

// Glyphs are loaded at this many units to the em.
const em = 2048

func glyph(f *sfnt.Font, r rune) sfnt.GlyphIndex {
	index, _ := f.GlyphIndex(nil, r) // 0 if there is none
	return index
}

// advance is the width of text in ems.
func advance(f *sfnt.Font, text string) (width float64) {
	var buffer sfnt.Buffer
	for _, r := range text {
		w, _ := f.GlyphAdvance(&buffer, glyph(f, r), fixed.I(em), xfont.HintingNone) // every index is the font's own
		width += float64(w) / 64 / em
	}
	return width
}

// spelt writes the characters that fail keep as their code points, so that two
// names never come to look alike.
func spelt(text string, keep func(rune) bool) string {
	var b strings.Builder
	for _, r := range text {
		if keep(r) {
			b.WriteRune(r)
		} else {
			fmt.Fprintf(&b, "[%04X]", r)
		}
	}
	return b.String()
}

// drawable is text as the built-in font can show it.
func drawable(text string) string {
	return spelt(text, func(r rune) bool { return unicode.IsGraphic(r) && glyph(regular(), r) != 0 })
}

func textWidth(text string, size float64) float64 { return advance(regular(), drawable(text)) * size }

func widest(texts []string, size float64) (width float64) {
	for _, text := range texts {
		width = max(width, textWidth(text, size))
	}
	return width
}

// fitted cuts the middle out of text that is too wide, since names tend to
// differ at their ends.
func fitted(text string, size, width float64) string {
	runes := []rune(text)
	const most = 200
	for keep := min(len(runes)-1, most); keep > 1 && textWidth(text, size) > width+0.01; keep-- {
		text = string(runes[:(keep+1)/2]) + "…" + string(runes[len(runes)-keep/2:])
	}
	return text
}

func wrapped(text string, size, width float64) (lines []string) {
	for word := range strings.FieldsSeq(text) {
		if last := len(lines) - 1; last >= 0 && textWidth(lines[last]+" "+word, size) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, fitted(word, size, width))
		}
	}
	return lines
}
