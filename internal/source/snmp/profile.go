package snmp

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"strings"
	"sync"

	"go.yaml.in/yaml/v3"

	"availmon/internal/files/yamlfile"
)

// profile says what to read from one kind of equipment. It is a YAML file, built in or the user's.
type profile struct {
	Description string `yaml:"description"`
	// Tried says against what the profile has been run.
	Tried string `yaml:"tried"`
	// Names are the OIDs whose text tells the rows apart.
	Names []string `yaml:"names"`
	// FarEnd says that it counts what the other end receives.
	FarEnd   bool     `yaml:"far_end"`
	Counting counting `yaml:"counting"`
	OIDs     objects  `yaml:"oids"`
}

//go:embed profiles/*.yaml
var profileFiles embed.FS

// builtIn returns the profiles by name. A test holds their files to the rules for a user's.
var builtIn = sync.OnceValue(func() map[string]*profile {
	profiles := map[string]*profile{}
	names, _ := fs.Glob(profileFiles, "profiles/*.yaml") // the pattern is well formed
	for _, name := range names {
		text, err := profileFiles.ReadFile(name)
		p := new(profile)
		if err := errors.Join(err, yaml.Unmarshal(text, p)); err != nil {
			panic(fmt.Errorf("%s: %w", name, err))
		}
		profiles[strings.TrimSuffix(path.Base(name), ".yaml")] = p
	}
	return profiles
})

// ProfileText returns the file of a built-in profile.
func ProfileText(name string) ([]byte, error) {
	if builtIn()[keyword(name)] == nil {
		return nil, fmt.Errorf("the profiles are %s", choices(builtIn()))
	}
	return profileFiles.ReadFile("profiles/" + keyword(name) + ".yaml")
}

// findProfile returns an empty profile for no name, and nil after recording a fault.
func findProfile(file *yamlfile.File, at yamlfile.Path, name string, loaded map[string]*profile) *profile {
	if name == "" {
		return new(profile)
	}
	if extension := path.Ext(keyword(name)); extension != ".yaml" && extension != ".yml" {
		p := builtIn()[keyword(name)]
		if p == nil {
			file.Errorf(at, "must be one of %s, or a file whose name ends in .yaml; for other equipment, give oids", choices(builtIn()))
		}
		return p
	}
	name = file.Resolve(strings.TrimSpace(name))
	if _, tried := loaded[name]; !tried {
		var err error
		if loaded[name], err = loadProfile(name); err != nil {
			file.Errorf(at, "%w", err)
		}
	}
	return loaded[name]
}

func loadProfile(name string) (*profile, error) {
	p := new(profile)
	file, err := yamlfile.Load(name, p)
	if err != nil {
		return nil, err
	}
	p.Counting.check(file, nil)
	s := oidExpander{}
	for i, oid := range p.Names {
		p.Names[i] = strings.TrimPrefix(strings.TrimSpace(oid), ".")
		s.expand(&oid)
	}
	if err := errors.Join(s.faults...); err != nil {
		file.Errorf(yamlfile.Path{"names"}, "%w", err)
	}
	if err := file.Err(); err != nil {
		return nil, err
	}
	return p, nil
}
