package config

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	_ "image/gif"  // a logo's format
	_ "image/jpeg" // likewise
	"image/png"
	"io"
	"os"
	"slices"

	"golang.org/x/image/draw"
	"golang.org/x/image/font/sfnt"

	"availmon/internal/files/yamlfile"
)

// Issuer is who sends the reports.
type Issuer struct {
	Name    string `yaml:"name"`
	Address string `yaml:"address"` // its lines are kept
	Logo    string `yaml:"logo"`
}

// Customer is how reports address those who have one value of the customer label.
type Customer struct {
	Name      string `yaml:"name"`
	Address   string `yaml:"address"`
	Reference string `yaml:"reference"` // such as a contract's number
}

const (
	maxLogoBytes  = 8 << 20
	maxLogoPixels = 25_000_000
	maxFontBytes  = 64 << 20
	// A logo is kept at no more than these pixels, which print sharply at its size on the page.
	logoWidth, logoHeight = 900, 240
)

// LogoPNG returns the issuer's logo, or nil.
func (r *Reports) LogoPNG() []byte { return r.logo }

// FontTTF returns the font for other scripts, or nil.
func (r *Reports) FontTTF() []byte { return r.font }

func (r *Reports) loadLetterhead(file *yamlfile.File, at yamlfile.Path) {
	load := func(at yamlfile.Path, name string, limit int64, convert func([]byte) ([]byte, error)) []byte {
		if name == "" {
			return nil
		}
		data, err := readSmallFile(file.Resolve(name), limit)
		if err != nil {
			file.Errorf(at, "%w", err)
		} else if data, err = convert(data); err != nil {
			file.Errorf(at, "%s: %w", file.Resolve(name), err)
		}
		return data
	}
	r.logo = load(at.At("issuer", "logo"), r.Issuer.Logo, maxLogoBytes, logoAsPNG)
	r.font = load(at.At("font"), r.Font, maxFontBytes, embeddableFont)
}

// openRegular refuses anything but a regular file, since opening a pipe would wait for ever.
func openRegular(path string) (*os.File, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a file", path)
	}
	return os.Open(path)
}

func readSmallFile(path string, limit int64) ([]byte, error) {
	file, err := openRegular(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, limit+1))
	if int64(len(data)) > limit {
		return nil, fmt.Errorf("%s is larger than %d MiB", path, limit>>20)
	}
	return data, err
}

// logoAsPNG gives the one kind of picture that every format takes, however the logo was saved.
func logoAsPNG(data []byte) ([]byte, error) {
	size, _, err := image.DecodeConfig(bytes.NewReader(data))
	if errors.Is(err, image.ErrFormat) {
		return nil, errors.New("not a PNG, JPEG or GIF picture; export it as PNG")
	}
	if pixels := int64(size.Width) * int64(size.Height); err == nil && (pixels > maxLogoPixels || pixels == 0) {
		return nil, fmt.Errorf("the picture has %d × %d pixels, and may have from 1 to %d million", size.Width, size.Height, maxLogoPixels/1_000_000)
	}
	picture, _, err := image.Decode(bytes.NewReader(data))
	if err != nil {
		return nil, fmt.Errorf("the picture is damaged: %w", err)
	}
	scale := min(1, logoWidth/float64(size.Width), logoHeight/float64(size.Height))
	small := image.NewNRGBA(image.Rect(0, 0, max(1, int(scale*float64(size.Width))), max(1, int(scale*float64(size.Height)))))
	draw.BiLinear.Scale(small, small.Bounds(), picture, picture.Bounds(), draw.Src, nil)
	var out bytes.Buffer
	err = png.Encode(&out, small)
	return out.Bytes(), err
}

var errDamagedFont = errors.New("the font is damaged or cut short")

// embeddableFont returns a TrueType font, or the first of a collection, if the PDF library can embed it.
// That library has no errors for one that it cannot: it prints, or panics.
func embeddableFont(data []byte) ([]byte, error) {
	const head, record = 12, 16
	order := binary.BigEndian
	start := 0
	if len(data) >= 16 && string(data[:4]) == "ttcf" {
		start = int(min(order.Uint32(data[12:]), maxFontBytes))
	}
	if len(data) < start+head {
		return nil, errDamagedFont
	}
	switch string(data[start:][:4]) {
	case "\x00\x01\x00\x00", "true":
	case "OTTO":
		return nil, errors.New("the font has PostScript outlines; give its TrueType (.ttf) version")
	default:
		return nil, errors.New("not a TrueType font (.ttf or .ttc)")
	}
	end := start + head + record*int(order.Uint16(data[start+4:]))
	if len(data) < end {
		return nil, errDamagedFont
	}
	font := slices.Clone(data[start:end])
	tables := map[string][]byte{}
	for at := head; at < end-start; at += record {
		offset := int64(order.Uint32(font[at+8:]))
		length := int64(order.Uint32(font[at+12:]))
		if offset+length > int64(len(data)) || int64(len(font))+length > 2*maxFontBytes {
			return nil, errDamagedFont
		}
		table := data[offset : offset+length]
		tables[string(font[at:at+4])] = table
		order.PutUint32(font[at+8:], uint32(len(font)))
		font = append(append(font, table...), make([]byte, -length&3)...)
	}
	for _, name := range []string{"cmap", "glyf", "head", "hhea", "hmtx", "loca", "maxp", "name", "post"} {
		if len(tables[name]) == 0 {
			return nil, fmt.Errorf("the font has no %s table, which a PDF needs", name)
		}
	}
	if _, err := sfnt.Parse(font); err != nil {
		return nil, fmt.Errorf("%w: %w", errDamagedFont, err)
	}
	if os2 := tables["OS/2"]; len(os2) >= 10 && (order.Uint16(os2[8:]) == 2 || order.Uint16(os2[8:])&0x300 != 0) {
		return nil, errors.New("the font's licence flags forbid embedding a part of it")
	}
	if !mapsFirstPlane(tables["cmap"]) {
		return nil, errors.New("the font has no Unicode character map of format 4, which a PDF needs")
	}
	return font, nil
}

func mapsFirstPlane(cmap []byte) bool {
	order := binary.BigEndian
	for at := 4; at+8 <= len(cmap) && at < 4+8*int(order.Uint16(cmap[2:])); at += 8 {
		platform := order.Uint16(cmap[at:])
		encoding := order.Uint16(cmap[at+2:])
		offset := int64(order.Uint32(cmap[at+4:]))
		if (platform == 0 || platform == 3 && encoding == 1) && offset+2 <= int64(len(cmap)) && order.Uint16(cmap[offset:]) == 4 {
			return true
		}
	}
	return false
}
