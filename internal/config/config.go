// Package config reads and checks the daemon's configuration. docs/configuration.md lists the keys.
package config

import (
	"errors"
	"log/slog"
	"path/filepath"
	"slices"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/files/yamlfile"
	"availmon/internal/terms"
	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/objective"
	"availmon/internal/terms/sla"
)

// Config is a checked configuration. It does not change once loaded.
type Config struct {
	Settings
	File string // empty for the defaults

	terms.Network
	Warnings  []string
	Simulated bool // the demo

	// Written holds each objective of the fleet as a config would state it.
	Written map[*objective.Objective]string
}

// Settings are the keys that are used as they are written.
type Settings struct {
	DataDir string  `yaml:"data_dir"`
	Log     Log     `yaml:"log"`
	HTTP    HTTP    `yaml:"http"`
	NATS    NATS    `yaml:"nats"`
	Metrics Metrics `yaml:"metrics"`
	Reports Reports `yaml:"reports"`
	Alerts  Alerts  `yaml:"alerts"`
	// WeatherLabel names the label whose value links share where they share their weather.
	WeatherLabel string `yaml:"weather_label"`
}

// Log says how the daemon logs.
type Log struct {
	Level  slog.Level `yaml:"level"`
	Format string     `yaml:"format"`
}

// Metrics chooses the series of /metrics.
type Metrics struct {
	Lean bool `yaml:"lean"`
}

// document is the file as written.
type document struct {
	Settings        `yaml:",inline"`
	Limits          terms.Limits     `yaml:"limits"`
	Timezone        string           `yaml:"timezone"`
	MinCoverage     float64          `yaml:"min_coverage"`
	OutagesFromBins string           `yaml:"outages_from_bins"`
	Inventory       string           `yaml:"inventory"`
	PathInventory   string           `yaml:"path_inventory"`
	Causes          []string         `yaml:"causes"`
	SharedRisk      []string         `yaml:"shared_risk"`
	Links           []linkSpec       `yaml:"links"`
	Paths           []pathSpec       `yaml:"paths"`
	Exclusions      []exclusion.Spec `yaml:"exclusions"`
	SLAs            []sla.Spec       `yaml:"slas"`
}

// Load reads a config file, or with an empty path gives the defaults. The error lists every fault.
func Load(path string) (*Config, error) { return load(path) }

// LoadForCommand is Load for a command, which does not use the daemon's secrets and may be unable to read them.
func LoadForCommand(path string) (*Config, error) { return load(path, "http", "nats", "alerts") }

func load(path string, excused ...string) (*Config, error) {
	doc := document{
		Settings: Settings{
			DataDir: "data", Log: Log{Format: "text"}, HTTP: defaultHTTP(), NATS: defaultNATS(),
			Reports: defaultReports(), Alerts: defaultAlerts(),
		},
		Timezone: "UTC", MinCoverage: 0.999, Limits: terms.Limits{UnconfiguredLinks: 200_000, RunsPerDirection: 20_000_000},
	}
	file := &yamlfile.File{}
	if path != "" {
		var err error
		if file, err = yamlfile.Load(path, &doc); err != nil {
			return nil, err
		}
	}
	c := &Config{Settings: doc.Settings, File: path, Network: terms.Network{Limits: doc.Limits}}
	var err error
	if c.Zone, err = calendar.LoadZone(doc.Timezone); err != nil {
		file.Errorf(at("timezone"), "%w", err)
		c.Zone = time.UTC
	}
	c.checkSettings(file)
	c.setCauses(file, &doc)
	inventoryErr := c.buildNetwork(file, &doc)
	file.Excuse(excused...)
	if err := errors.Join(file.Err(), inventoryErr); err != nil {
		return nil, err
	}
	c.doubtFleet()
	return c, nil
}

func at(keys ...any) yamlfile.Path { return keys }

func (c *Config) checkSettings(file *yamlfile.File) {
	if c.DataDir == "" {
		file.Errorf(at("data_dir"), "is empty")
	}
	c.DataDir = file.Resolve(c.DataDir)
	if !slices.Contains([]string{"text", "json"}, c.Log.Format) {
		file.Errorf(at("log", "format"), "%q is not text or json", c.Log.Format)
	}
	if c.Limits.UnconfiguredLinks < 0 {
		file.Errorf(at("limits", "unconfigured_links"), "is negative")
	}
	if c.Limits.RunsPerDirection < 1 {
		file.Errorf(at("limits", "runs_per_direction"), "must be 1 or more")
	}
	c.HTTP.check(file, at("http"))
	c.NATS.check(file, at("nats"))
	c.Reports.check(file, at("reports"))
	c.Alerts.check(file, at("alerts"))
}

// StoreName is the name of the bbolt file in the data folder.
const StoreName = "availmon.db"

// StorePath returns the bbolt file's path.
func (c *Config) StorePath() string { return filepath.Join(c.DataDir, StoreName) }
