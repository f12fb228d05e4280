package collector

import (
	"regexp"

	"availmon/internal/config/natsconn"
	"availmon/internal/files/yamlfile"
	"availmon/internal/source"
	"availmon/internal/source/ping"
	"availmon/internal/source/prometheus"
	"availmon/internal/source/snmp"
	"availmon/internal/wire"
)

// Config is the collector's file.
type Config struct {
	NATS      natsconn.Options `yaml:"nats"`
	Site      string           `yaml:"site"`
	SpoolFile string           `yaml:"spool_file"`
	HTTP      listener         `yaml:"http"`

	SNMP       snmp.Config       `yaml:",inline"`
	Prometheus prometheus.Config `yaml:"prometheus"`
	Ping       *ping.Config      `yaml:"ping"`

	sources []source.Source // those that the file uses
}

var siteForm = regexp.MustCompile(`^[\pL\pN_-]+(\.[\pL\pN_-]+)*$`)

// Load reads and checks the collector's file.
func Load(path string) (*Config, error) { return load(path, true) }

// LoadLogins is Load for a file that need not list anything to read yet.
func LoadLogins(path string) (*Config, error) { return load(path, false) }

func load(path string, needsSource bool) (*Config, error) {
	c := &Config{Site: "snmp"}
	file, err := yamlfile.Load(path, c)
	if err != nil {
		return nil, err
	}
	c.NATS.Check(file, yamlfile.Path{"nats"})
	c.HTTP.check(file, yamlfile.Path{"http"})
	c.SpoolFile = file.Resolve(c.SpoolFile)
	if !siteForm.MatchString(c.Site) || len(c.Site) > wire.MaxName {
		file.Errorf(yamlfile.Path{"site"}, "ends a NATS subject, so it must be up to %d bytes of letters, digits, - and _, with dots between words", wire.MaxName)
	}
	named := source.Directions{}
	c.SNMP.Check(file, named)
	if len(c.SNMP.Agents) > 0 {
		c.sources = append(c.sources, &c.SNMP)
	}
	c.Prometheus.Check(file, yamlfile.Path{"prometheus"}, named)
	if len(c.Prometheus) > 0 {
		c.sources = append(c.sources, c.Prometheus)
	}
	if c.Ping != nil {
		c.Ping.Check(file, yamlfile.Path{"ping"}, named)
		c.sources = append(c.sources, c.Ping)
	}
	if needsSource && len(c.sources) == 0 {
		file.Errorf(yamlfile.Path{"agents"}, "lists nothing to poll, and the file has neither ping nor prometheus")
	}
	if err := file.Err(); err != nil {
		return nil, err
	}
	return c, nil
}
