package figure

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/draw"
	"image/png"
	"io"
	"math"
	"slices"

	"git.sr.ht/~sbinet/gg"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
)

const dotsPerInch = 400

// WritePNG writes the figure at print resolution.
func (f *Figure) WritePNG(w io.Writer) error {
	const scale = dotsPerInch / 72.0
	pixel := func(v float64) int { return int(math.Round(v * scale)) }
	picture := image.NewRGBA(image.Rect(0, 0, pixel(f.width), pixel(f.height)))
	draw.Draw(picture, picture.Rect, image.White, image.Point{}, draw.Src)
	c := gg.NewContextForRGBA(picture)
	c.Scale(scale, scale)
	c.SetLineCapButt()
	for _, m := range f.marks {
		switch m := m.(type) {
		case shape:
			if m.form != rectangle || m.width > 0 {
				m.paint(c, scale)
				continue
			}
			// Whole pixels leave no seams between cells.
			a, b := m.points[0], m.points[1]
			draw.Draw(picture, image.Rect(pixel(a.x), pixel(a.y), pixel(b.x), pixel(b.y)), image.NewUniform(m.fill), image.Point{}, draw.Src)
		case label:
			if err := m.paint(c); err != nil {
				return err
			}
		}
	}
	var file bytes.Buffer
	if err := png.Encode(&file, picture); err != nil {
		return err
	}
	_, err := w.Write(withResolution(file.Bytes()))
	return err
}

// withResolution adds the pHYs chunk, by which a word processor knows the size in print.
func withResolution(file []byte) []byte {
	const afterHeader = 8 + 4 + 4 + 13 + 4 // the signature, and the IHDR chunk
	perMetre := uint32(math.Round(dotsPerInch / 0.0254))
	chunk := []byte("\x00\x00\x00\x09pHYs")
	chunk = append(binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(chunk, perMetre), perMetre), 1)
	return slices.Insert(file, afterHeader, binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk[4:]))...)
}

// paint needs the scale because gg does not apply it to widths and dashes.
func (s shape) paint(c *gg.Context, scale float64) {
	p := s.points
	switch s.form {
	case disc:
		c.DrawCircle(p[0].x, p[0].y, s.radius)
	case rectangle:
		c.DrawRectangle(p[0].x, p[0].y, p[1].x-p[0].x, p[1].y-p[0].y)
	case curve:
		c.MoveTo(p[0].x, p[0].y)
		c.QuadraticTo(p[1].x, p[1].y, p[2].x, p[2].y)
	default:
		for _, next := range p {
			c.LineTo(next.x, next.y)
		}
		if s.form == polygon {
			c.ClosePath()
		}
	}
	if s.fill.A > 0 {
		c.SetColor(s.fill)
		c.FillPreserve()
	}
	if s.width > 0 {
		if c.SetDash(); s.dashed {
			c.SetDash(dashOn*scale, dashOff*scale)
		}
		c.SetColor(s.stroke)
		c.SetLineWidth(s.width * scale)
		c.StrokePreserve()
	}
	c.ClearPath()
}

// paint fills the glyphs' outlines, which stay sharp at any angle.
func (l label) paint(c *gg.Context) error {
	c.Push()
	defer c.Pop()
	c.Translate(l.at.x, l.at.y)
	c.Rotate(gg.Radians(-l.angle))
	var buffer sfnt.Buffer
	pen := l.origin()
	for _, r := range drawable(l.text) {
		segments, err := l.font().LoadGlyph(&buffer, glyph(l.font(), r), fixed.I(em), nil)
		if err != nil {
			return err
		}
		for _, s := range segments {
			var p [2]point
			for i := range p {
				p[i] = pen.plus(point{float64(s.Args[i].X), float64(s.Args[i].Y)}.times(l.size / 64 / em))
			}
			switch s.Op {
			case sfnt.SegmentOpMoveTo:
				c.MoveTo(p[0].x, p[0].y)
			case sfnt.SegmentOpLineTo:
				c.LineTo(p[0].x, p[0].y)
			default: // TrueType has no cubic curves
				c.QuadraticTo(p[0].x, p[0].y, p[1].x, p[1].y)
			}
		}
		pen.x += advance(l.font(), string(r)) * l.size
	}
	c.SetColor(l.colour)
	c.Fill()
	return nil
}
