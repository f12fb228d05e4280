package config_test

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/color"
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/sfnt"

	"availmon/internal/config"
	"availmon/internal/dev/testkit"
	"availmon/internal/output/report"
)

func TestReportsKeys(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "availmon.yaml")
	var deep bytes.Buffer
	testkit.Must(t, png.Encode(&deep, image.NewRGBA64(image.Rect(0, 0, 1800, 60))))
	// A collection is a list of fonts whose offsets count from its own start.
	collection := append([]byte("ttcf\x00\x01\x00\x00\x00\x00\x00\x01\x00\x00\x00\x10"), goregular.TTF...)
	for i := range int(binary.BigEndian.Uint16(goregular.TTF[4:])) {
		offset := collection[16+12+16*i+8:]
		binary.BigEndian.PutUint32(offset, binary.BigEndian.Uint32(offset)+16)
	}
	for name, data := range map[string][]byte{
		"deep.png": deep.Bytes(), "cut.png": deep.Bytes()[:deep.Len()/2], "logo.svg": []byte("<svg/>"), "empty": nil,
		"fonts.ttc": collection, "cut.ttf": goregular.TTF[:5000], "cff.otf": []byte("OTTO\x00\x00\x00\x00\x00\x00\x00\x00"),
	} {
		testkit.Must(t, os.WriteFile(filepath.Join(dir, name), data, 0o600))
	}
	load := func(yaml string) (*config.Config, error) {
		testkit.Must(t, os.WriteFile(path, []byte("reports: "+yaml), 0o600))
		return config.Load(path)
	}
	for yaml, want := range map[string]string{
		"{dir: out, formats: [docx]}":  `"docx" is not one of pdf`,
		"{dir: out, formats: []}":      "is empty",
		"{dir: out, periods: [week]}":  `"week" is not one of month, year`,
		"{dir: out, since: January}":   "is not a month",
		"{dir: out, delay: -1h}":       "negative",
		"{per_label: customer}":        "has no dir",
		"{formats: [xlsx], delay: 2h}": "has no dir",

		"{dir: out, relabelled: {a: b}}": "without per_label",
		"{issuer: {logo: absent.png}}":   "availmon.yaml:1: reports.issuer.logo: open " + dir,
		"{issuer: {logo: .}}":            "is not a file",
		"{issuer: {logo: logo.svg}}":     "not a PNG, JPEG or GIF",
		"{issuer: {logo: empty}}":        "not a PNG, JPEG or GIF",
		"{issuer: {logo: cut.png}}":      "is damaged",
		"{font: absent.ttf}":             "no such file",
		"{font: deep.png}":               "not a TrueType font",
		"{font: empty}":                  "damaged or cut short",
		"{font: cut.ttf}":                "damaged or cut short",
		"{font: cff.otf}":                "PostScript outlines",
	} {
		if _, err := load(yaml); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", yaml, err, want)
		}
	}
	cfg, err := load("{dir: out, formats: [PDF], since: 2025-03}")
	testkit.Must(t, err)
	if r := cfg.Reports; r.Dir != filepath.Join(filepath.Dir(path), "out") || len(r.Formats) != 1 || r.Formats[0] != "pdf" || r.FirstDate().String() != "2025-03-01" {
		t.Errorf("got %+v", r)
	}
	cfg, err = load("{issuer: {name: Carrier, logo: deep.png}, font: fonts.ttc}")
	testkit.Must(t, err)
	logo, err := png.DecodeConfig(bytes.NewReader(cfg.Reports.LogoPNG()))
	if err != nil || logo.Width != 900 || logo.ColorModel != color.NRGBAModel {
		t.Errorf("the logo is %+v (%v)", logo, err)
	}
	if font, err := sfnt.Parse(cfg.Reports.FontTTF()); err != nil || font.NumGlyphs() < 100 {
		t.Errorf("the collection's first font cannot be read: %v", err)
	}
	for _, name := range config.ReportFormats {
		_, err := report.FormatNamed(name)
		testkit.Must(t, err)
	}
}
