package main

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// file is a regular file of an archive.
type file struct {
	name string
	mode int64
	data []byte
}

// readManual returns the docs and example configs. It takes only what git tracks,
// so that no store or secret that lies beside an example is shipped. The Compose
// stack stays out, since it builds its image from the source.
func readManual(source string) (files []file, err error) {
	list, err := exec.Command("git", "-C", source, "ls-files", "-z", "--", "README.md", "LICENSE*", "NOTICE*", "docs", "configs", ":!configs/compose").Output()
	if err != nil {
		return nil, fmt.Errorf("a release is built from a git checkout: %w", err)
	}
	for name := range strings.SplitSeq(strings.TrimSuffix(string(list), "\x00"), "\x00") {
		data, err := os.ReadFile(filepath.Join(source, name))
		if err != nil {
			return nil, err
		}
		files = append(files, file{name, 0o644, data})
	}
	return files, nil
}

// under returns the files moved into a folder.
func under(folder string, files []file) []file {
	moved := slices.Clone(files)
	for i := range moved {
		moved[i].name = folder + "/" + moved[i].name
	}
	return moved
}

// tarball returns a .tar.gz of the files and their folders, all owned by root.
func tarball(files []file, date time.Time) ([]byte, error) {
	var out bytes.Buffer
	zipper := gzip.NewWriter(&out)
	archive := tar.NewWriter(zipper)
	folders := map[string]bool{}
	add := func(kind byte, f file) error {
		err := archive.WriteHeader(&tar.Header{
			Typeflag: kind, Name: f.name, Mode: f.mode, Size: int64(len(f.data)), ModTime: date, Uname: "root", Gname: "root",
			Format: tar.FormatGNU, // dpkg does not read PAX
		})
		if err == nil {
			_, err = archive.Write(f.data)
		}
		return err
	}
	for _, f := range files {
		for i, c := range f.name {
			if folder := f.name[:i+1]; c == '/' && !folders[folder] {
				folders[folder] = true
				if err := add(tar.TypeDir, file{name: folder, mode: 0o755}); err != nil {
					return nil, err
				}
			}
		}
		if err := add(tar.TypeReg, f); err != nil {
			return nil, err
		}
	}
	err := errors.Join(archive.Close(), zipper.Close())
	return out.Bytes(), err
}
