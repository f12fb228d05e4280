package snmp

import (
	"cmp"
	"errors"
	"net"
	"strconv"
	"strings"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/files/yamlfile"
	"availmon/internal/source"
	"availmon/internal/wire"
)

// Config is the keys for SNMP, which stand at the top of the collector's file. Its login and polling are the agents' defaults.
type Config struct {
	login   `yaml:",inline"`
	polling `yaml:",inline"`
	Agents  []agent `yaml:"agents"`
}

type polling struct {
	Interval *calendar.Duration `yaml:"interval"`
	Timeout  *calendar.Duration `yaml:"timeout"`
	Retries  *int               `yaml:"retries"`
	// MaxGap is the longest run of missed polls that is bridged: unchanged counters mean available time, and a status holds.
	MaxGap *calendar.Duration `yaml:"max_gap"`
	// OnlyAvailability leaves out levels, ES and BBE.
	OnlyAvailability *bool `yaml:"only_availability"`
}

type agent struct {
	Address    string `yaml:"address"`
	login      `yaml:",inline"`
	polling    `yaml:",inline"`
	Profile    string      `yaml:"profile"`
	OIDs       objects     `yaml:"oids"`
	Counting   counting    `yaml:"counting"`
	Directions []direction `yaml:"directions"`

	host string
	port uint16
}

// direction is a direction of a link, as its receiving end counts it.
type direction struct {
	Link      string `yaml:"link"`
	Direction string `yaml:"direction"`
	Index     string `yaml:"index"`
	// Name is what the agent calls the row. By default it is the first name that is seen there.
	Name string `yaml:"name"`
	// Radio is the row of the levels, where they are in another table than the counters.
	Radio string  `yaml:"radio"`
	OIDs  objects `yaml:"oids"`

	template objects  // OIDs as they were before the index was put in
	names    []string // the profile's
	opposite string   // the link's other direction, if the file names it
}

var defaultPolling = polling{
	Interval: new(calendar.Duration(5 * time.Second)),
	Timeout:  new(calendar.Duration(2 * time.Second)),
	Retries:  new(1),
	MaxGap:   new(calendar.Duration(0)),

	OnlyAvailability: new(false),
}

// Check records what is wrong with the keys, and fills in the defaults.
func (c *Config) Check(file *yamlfile.File, named source.Directions) {
	c.login.check(file, nil)
	c.polling.check(file, nil)
	loaded := map[string]*profile{}
	for i := range c.Agents {
		agent := &c.Agents[i]
		at := yamlfile.Path{"agents", i}
		agent.check(file, at, c, loaded)
		for j, d := range agent.Directions {
			named.Claim(file, at.At("directions", j), d.Link, d.Direction)
		}
	}
	spelling := map[[2]string]string{}
	for _, agent := range c.Agents {
		for _, d := range agent.Directions {
			spelling[[2]string{d.Link, wire.Fold(d.Direction)}] = d.Direction
		}
	}
	for _, agent := range c.Agents {
		for j, d := range agent.Directions {
			other := named.Opposite(d.Link, d.Direction)
			agent.Directions[j].opposite = spelling[[2]string{d.Link, other}]
		}
	}
}

func (p polling) check(file *yamlfile.File, at yamlfile.Path) {
	source.CheckDuration(file, at.At("interval"), p.Interval, time.Second, 15*time.Minute)
	source.CheckDuration(file, at.At("timeout"), p.Timeout, 10*time.Millisecond, 5*time.Second)
	source.CheckDuration(file, at.At("max_gap"), p.MaxGap, 0, longestGap)
	if p.Retries != nil && (*p.Retries < 0 || *p.Retries > 5) {
		file.Errorf(at.At("retries"), "must be from 0 to 5")
	}
}

func (p polling) or(d polling) polling {
	return polling{
		cmp.Or(p.Interval, d.Interval), cmp.Or(p.Timeout, d.Timeout), cmp.Or(p.Retries, d.Retries), cmp.Or(p.MaxGap, d.MaxGap),
		cmp.Or(p.OnlyAvailability, d.OnlyAvailability),
	}
}

// check also fills in the defaults, and each direction's OIDs. Users' profiles are kept in loaded, by file.
func (a *agent) check(file *yamlfile.File, at yamlfile.Path, defaults *Config, loaded map[string]*profile) {
	var err error
	if a.host, a.port, err = parseAddress(a.Address); err != nil {
		file.Errorf(at.At("address"), "%w", err)
	}
	a.login.check(file, at)
	a.login = a.login.or(defaults.login)
	if !a.given() {
		file.Errorf(at.At("community"), "is needed, or else v3")
	}
	a.polling.check(file, at)
	a.polling = a.polling.or(defaults.polling).or(defaultPolling)
	a.Counting.check(file, at)
	if len(a.Directions) == 0 {
		file.Errorf(at.At("directions"), "lists nothing to poll")
	}
	profile := findProfile(file, at.At("profile"), a.Profile, loaded)
	if profile == nil {
		return
	}
	a.Counting = cmp.Or(a.Counting, profile.Counting, retroactive)
	for i := range a.Directions {
		d := &a.Directions[i]
		d.Index = strings.Trim(d.Index, ". ")
		d.Name = source.OneLine(d.Name)
		d.names = profile.Names
		if d.Name != "" && len(d.names) == 0 {
			file.Errorf(at.At("directions", i, "name"), "needs a profile that has names")
		}
		d.template = d.OIDs.or(a.OIDs).withProfile(profile.OIDs)
		if *a.OnlyAvailability {
			d.template = d.template.onlyAvailability()
			d.Radio = ""
		}
		if d.OIDs, err = d.template.forRow(d.Index, d.Radio); err != nil {
			file.Errorf(at.At("directions", i), "%w", err)
		}
	}
}

func (c *counting) check(file *yamlfile.File, at yamlfile.Path) {
	*c = counting(keyword(string(*c)))
	if *c != "" && *c != retroactive && *c != delayed {
		file.Errorf(at.At("counting"), "must be %s or %s", retroactive, delayed)
	}
}

func parseAddress(address string) (string, uint16, error) {
	address = strings.TrimSpace(address)
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		host = strings.Trim(address, "[]")
		port = "161"
	}
	number, err := strconv.ParseUint(port, 10, 16)
	if err != nil || number == 0 || !source.IsHost(host) {
		return "", 0, errors.New("must be a host name or IP address, with :port unless that is 161")
	}
	return host, uint16(number), nil
}
