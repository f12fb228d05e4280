package snmp

import (
	"cmp"
	"errors"
	"net"
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/config/natsconn"
	"availmon/internal/files/yamlfile"
	"availmon/internal/wire"
)

// Config is the collector's file. Its login and polling are the agents' defaults.
type Config struct {
	NATS      natsconn.Options `yaml:"nats"`
	Site      string           `yaml:"site"`
	SpoolFile string           `yaml:"spool_file"`
	login     `yaml:",inline"`
	polling   `yaml:",inline"`
	Agents    []agent `yaml:"agents"`
}

type polling struct {
	Interval *calendar.Duration `yaml:"interval"`
	Timeout  *calendar.Duration `yaml:"timeout"`
	Retries  *int               `yaml:"retries"`
	// MaxGap is the longest run of missed polls over which still counters count as available time.
	MaxGap *calendar.Duration `yaml:"max_gap"`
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
	Link      string  `yaml:"link"`
	Direction string  `yaml:"direction"`
	Index     string  `yaml:"index"`
	OIDs      objects `yaml:"oids"`
}

var defaultPolling = polling{
	Interval: new(calendar.Duration(5 * time.Second)),
	Timeout:  new(calendar.Duration(2 * time.Second)),
	Retries:  new(1),
	MaxGap:   new(calendar.Duration(0)),
}

var (
	siteForm = regexp.MustCompile(`^[\pL\pN_-]+(\.[\pL\pN_-]+)*$`)
	hostForm = regexp.MustCompile(`^[\w.-]+$`)
)

// Load reads and checks the collector's file.
func Load(path string) (*Config, error) {
	config := &Config{Site: "snmp", polling: defaultPolling}
	file, err := yamlfile.Load(path, config)
	if err != nil {
		return nil, err
	}
	config.NATS.Check(file, yamlfile.Path{"nats"})
	config.SpoolFile = file.Resolve(config.SpoolFile)
	if !siteForm.MatchString(config.Site) || len(config.Site) > wire.MaxName {
		file.Errorf(yamlfile.Path{"site"}, "ends a NATS subject, so it must be up to %d bytes of letters, digits, - and _, with dots between words", wire.MaxName)
	}
	config.login.check(file, nil)
	config.polling.check(file, nil)
	if len(config.Agents) == 0 {
		file.Errorf(yamlfile.Path{"agents"}, "lists nothing to poll")
	}
	polled := map[string][]string{}
	for i := range config.Agents {
		agent, at := &config.Agents[i], yamlfile.Path{"agents", i}
		agent.check(file, at, config)
		for j := range agent.Directions {
			agent.Directions[j].check(file, at.At("directions", j), polled)
		}
	}
	if err := file.Err(); err != nil {
		return nil, err
	}
	return config, nil
}

func (p polling) check(file *yamlfile.File, at yamlfile.Path) {
	within := func(key string, value *calendar.Duration, least, most time.Duration) {
		if value != nil && (time.Duration(*value) < least || time.Duration(*value) > most) {
			file.Errorf(at.At(key), "must be from %s to %s", calendar.Duration(least), calendar.Duration(most))
		}
	}
	within("interval", p.Interval, time.Second, 15*time.Minute)
	within("timeout", p.Timeout, 10*time.Millisecond, 5*time.Second)
	within("max_gap", p.MaxGap, 0, longestGap)
	if p.Retries != nil && (*p.Retries < 0 || *p.Retries > 5) {
		file.Errorf(at.At("retries"), "must be from 0 to 5")
	}
}

// check also fills in the defaults, and each direction's OIDs.
func (a *agent) check(file *yamlfile.File, at yamlfile.Path, defaults *Config) {
	var err error
	if a.host, a.port, err = parseAddress(a.Address); err != nil {
		file.Errorf(at.At("address"), "%w", err)
	}
	a.login.check(file, at)
	if a.login = cmp.Or(a.login, defaults.login); a.login == (login{}) {
		file.Errorf(at.At("community"), "is needed, or else v3")
	}
	a.polling.check(file, at)
	a.polling = polling{
		cmp.Or(a.Interval, defaults.Interval), cmp.Or(a.Timeout, defaults.Timeout),
		cmp.Or(a.Retries, defaults.Retries), cmp.Or(a.MaxGap, defaults.MaxGap),
	}
	if a.Counting = cmp.Or(counting(keyword(string(a.Counting))), retroactive); a.Counting != retroactive && a.Counting != delayed {
		file.Errorf(at.At("counting"), "must be %s or %s", retroactive, delayed)
	}
	if len(a.Directions) == 0 {
		file.Errorf(at.At("directions"), "lists nothing to poll")
	}
	profile, known := profiles[keyword(a.Profile)]
	if !known && a.Profile != "" {
		file.Errorf(at.At("profile"), "must be one of %s; for other equipment, give oids", choices(profiles))
		return
	}
	for i := range a.Directions {
		d := &a.Directions[i]
		if d.OIDs, err = d.OIDs.or(a.OIDs).or(profile).at(d.Index); err != nil {
			file.Errorf(at.At("directions", i), "%w", err)
		}
	}
}

func parseAddress(address string) (string, uint16, error) {
	address = strings.TrimSpace(address)
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		host, port = strings.Trim(address, "[]"), "161"
	}
	_, notIP := netip.ParseAddr(host)
	number, err := strconv.ParseUint(port, 10, 16)
	if err != nil || number == 0 || notIP != nil && !hostForm.MatchString(host) {
		return "", 0, errors.New("must be a host name or IP address, with :port unless that is 161")
	}
	return host, uint16(number), nil
}

// check notes the direction in polled, by link.
func (d direction) check(file *yamlfile.File, at yamlfile.Path, polled map[string][]string) {
	badLink, badDirection := wire.CheckID(d.Link), wire.CheckDirection(d.Direction)
	switch name := wire.Fold(d.Direction); {
	case badLink != nil:
		file.Errorf(at.At("link"), "%w", badLink)
	case badDirection != nil:
		file.Errorf(at.At("direction"), "%w", badDirection)
	case slices.Contains(polled[d.Link], name):
		file.Errorf(at.At("direction"), "%s of %s is polled twice", d.Direction, d.Link)
	case len(polled[d.Link]) == 2:
		file.Errorf(at.At("direction"), "%s would be a third direction of %s", d.Direction, d.Link)
	default:
		polled[d.Link] = append(polled[d.Link], name)
	}
}
