package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const (
	noticesName = "THIRD_PARTY_NOTICES.txt"
	noticesHead = "The availmon program includes the software and fonts below, each under the terms that follow its name.\n"
)

// noticeName matches the files, and the folders of them, in which modules keep their terms.
var noticeName = regexp.MustCompile(`(?i)^(third.party.)?(licen[cs]es?|notices?|copying|copyright|patents)([-_.].*)?$`)

// otherNotices are terms under names that do not say so, by the folder of a module that they cover.
var otherNotices = map[string]string{"golang.org/x/image/font/gofont": "ttfs/README"}

// module is code that is linked in, with the folders whose terms apply: its packages' and those above them.
type module struct {
	Path, Version, Dir string
	Main               bool
	folders            map[string]bool
}

// notices returns the licences of all that is linked into the program for a system.
func (r *release) notices(system, arch string) ([]byte, error) {
	modules, err := r.linked(system, arch)
	if err != nil {
		return nil, err
	}
	text := []byte(noticesHead)
	for _, m := range modules {
		if text, err = m.appendNotices(text); err != nil {
			return nil, err
		}
	}
	return text, nil
}

func (r *release) linked(system, arch string) ([]*module, error) {
	toolchain, err := r.goCommand(system, arch, "env", "GOVERSION", "GOROOT")
	if err != nil {
		return nil, err
	}
	version, root, _ := strings.Cut(strings.TrimSpace(string(toolchain)), "\n")
	modules := []*module{{Path: "Go", Version: version, Dir: root, folders: map[string]bool{".": true}}}
	list, err := r.goCommand(system, arch, "list", "-deps", "-json=ImportPath,Module", "./cmd/availmon")
	if err != nil {
		return nil, err
	}
	for packages := json.NewDecoder(bytes.NewReader(list)); packages.More(); {
		var p struct {
			ImportPath string
			Module     *module
		}
		if err := packages.Decode(&p); err != nil {
			return nil, err
		}
		if p.Module == nil || p.Module.Main {
			continue
		}
		i := slices.IndexFunc(modules, func(m *module) bool { return m.Path == p.Module.Path })
		if i < 0 {
			i = len(modules)
			modules = append(modules, p.Module)
			p.Module.folders = map[string]bool{".": true}
		}
		for folder := path.Clean("." + strings.TrimPrefix(p.ImportPath, p.Module.Path)); folder != "."; folder = path.Dir(folder) {
			modules[i].folders[folder] = true
		}
	}
	slices.SortFunc(modules, func(a, b *module) int { return strings.Compare(a.Path, b.Path) })
	return modules, nil
}

func (m *module) appendNotices(text []byte) ([]byte, error) {
	before := len(text)
	tree := os.DirFS(m.Dir)
	add := func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || filepath.Ext(name) == ".go" {
			return err
		}
		terms, err := fs.ReadFile(tree, name)
		text = fmt.Appendf(text, "\n%s\n%s %s: %s\n\n%s\n", strings.Repeat("=", 80), m.Path, m.Version, name, bytes.TrimRight(terms, "\r\n"))
		return err
	}
	for _, folder := range slices.Sorted(maps.Keys(m.folders)) {
		entries, err := fs.ReadDir(tree, folder)
		if err != nil {
			return nil, err
		}
		var names []string
		for _, entry := range entries {
			if noticeName.MatchString(entry.Name()) {
				names = append(names, entry.Name())
			}
		}
		if name, has := otherNotices[path.Join(m.Path, folder)]; has {
			names = append(names, name)
		}
		for _, name := range names {
			if err := fs.WalkDir(tree, path.Join(folder, name), add); err != nil {
				return nil, fmt.Errorf("the terms of %s: %w", m.Path, err)
			}
		}
	}
	if len(text) == before {
		return nil, fmt.Errorf("%s has no licence file in %s, so it cannot be shipped", m.Path, m.Dir)
	}
	return text, nil
}
