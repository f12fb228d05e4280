package main

import (
	"crypto/md5"
	_ "embed"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

var (
	//go:embed debian/postinst
	postinst []byte
	//go:embed debian/prerm
	prerm []byte
)

const (
	configPath = "etc/availmon/availmon.yaml"

	controlForm = `Package: availmon
Version: %s
Architecture: %s
Maintainer: The availmon project
Installed-Size: %d
Depends: procps, systemd | systemd-standalone-sysusers | systemd-sysusers
Recommends: ca-certificates
Section: net
Priority: optional
Description: link availability by the ITU ten-second rule
 Takes per-second SES indications over NATS, applies the ten-second rule of
 ITU-T G.826 and G.827, and judges each link's year against its objective.
`
)

// deb returns a Debian package, in the format of deb(5). Writing it here lets a release be built without dpkg.
func (r *release) deb(arch string, program []byte, manual []file) ([]byte, error) {
	files := append(under("usr/share/doc/availmon", manual), file{"usr/bin/availmon", 0o755, program})
	for _, place := range [][2]string{
		{"availmon.yaml", configPath},
		{"availmon.service", "lib/systemd/system/availmon.service"},
		{"availmon-collect.service", "lib/systemd/system/availmon-collect.service"},
		{"sysusers.conf", "usr/lib/sysusers.d/availmon.conf"},
	} {
		data, err := os.ReadFile(filepath.Join(r.source, "configs/systemd", place[0]))
		if err != nil {
			return nil, err
		}
		files = append(files, file{place[1], 0o644, data})
	}
	var sums []byte
	kibibytes := 0
	for _, f := range files {
		kibibytes += (len(f.data) + 1023) / 1024
		if f.name != configPath {
			sums = fmt.Appendf(sums, "%x  %s\n", md5.Sum(f.data), f.name)
		}
	}
	version := strings.Replace(r.version, "-", "~", 1) // so that 1.1.0-rc.1 sorts before 1.1.0
	control, err := tarball(under(".", []file{
		{"control", 0o644, fmt.Appendf(nil, controlForm, version, arch, kibibytes)},
		{"conffiles", 0o644, []byte("/" + configPath + "\n")},
		{"md5sums", 0o644, sums},
		{"postinst", 0o755, postinst},
		{"prerm", 0o755, prerm},
	}), r.date)
	if err != nil {
		return nil, err
	}
	data, err := tarball(under(".", files), r.date)
	if err != nil {
		return nil, err
	}
	ar := []byte("!<arch>\n")
	for _, member := range []file{{"debian-binary", 0o644, []byte("2.0\n")}, {"control.tar.gz", 0o644, control}, {"data.tar.gz", 0o644, data}} {
		ar = fmt.Appendf(ar, "%-16s%-12d%-6d%-6d%-8o%-10d`\n", member.name, r.date.Unix(), 0, 0, member.mode, len(member.data))
		ar = append(ar, member.data...)
		if len(ar)%2 == 1 {
			ar = append(ar, '\n')
		}
	}
	return ar, nil
}
