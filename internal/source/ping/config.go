// Package ping makes per-second evidence of any IP link. It sends a few ICMP
// echo requests each second to the far end, and publishes them as that second's
// blocks, with those that got no answer as errored.
//
// A probe counts as lost only if it left this machine and the collector was
// running to receive the answer. Any other failure leaves its second unknown.
package ping

import (
	"cmp"
	"net/netip"
	"strings"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/files/yamlfile"
	"availmon/internal/source"
)

const (
	kind = "ping"
	// defaultProbes is the fewest of which one may be lost without reaching the 30 % of an SES.
	defaultProbes   = 4
	mostProbes      = 10
	longestPortName = 15
)

// Config is the ping part of the collector's file.
type Config struct {
	// Probes are sent each second.
	Probes  *int               `yaml:"probes"`
	Timeout *calendar.Duration `yaml:"timeout"`
	Targets []target           `yaml:"targets"`
}

type target struct {
	Link      string `yaml:"link"`
	Direction string `yaml:"direction"`
	Address   string `yaml:"address"`
	// LinkPort is the port of this machine that is the link itself. While it has no carrier, the link is down.
	LinkPort string `yaml:"link_port"`
}

// Check records what is wrong with the keys at a path, and fills in the defaults.
func (c *Config) Check(file *yamlfile.File, at yamlfile.Path, named source.Directions) {
	c.Probes = cmp.Or(c.Probes, new(defaultProbes))
	c.Timeout = cmp.Or(c.Timeout, new(calendar.Duration(time.Second)))
	if *c.Probes < 1 || *c.Probes > mostProbes {
		file.Errorf(at.At("probes"), "must be from 1 to %d", mostProbes)
	}
	source.CheckDuration(file, at.At("timeout"), c.Timeout, 500*time.Millisecond, 5*time.Second)
	if len(c.Targets) == 0 {
		file.Errorf(at.At("targets"), "lists nothing to ping")
	}
	for i := range c.Targets {
		t := &c.Targets[i]
		at := at.At("targets", i)
		t.Direction = cmp.Or(t.Direction, source.DefaultDirection)
		t.Address = strings.Trim(t.Address, "[] ")
		named.Claim(file, at, t.Link, t.Direction)
		if len(t.LinkPort) > longestPortName || strings.ContainsAny(t.LinkPort, " /\x00") {
			file.Errorf(at.At("link_port"), "must be the name of a network interface of this machine, such as eth1")
		}
		address, err := netip.ParseAddr(t.Address)
		switch {
		case !source.IsHost(t.Address), err != nil && strings.Trim(t.Address, "0123456789.") == "":
			file.Errorf(at.At("address"), "must be a host name or IP address, with no port")
		case err == nil && !oneHost(address):
			file.Errorf(at.At("address"), "must be the address of one host")
		}
	}
}

func oneHost(address netip.Addr) bool {
	address = address.Unmap()
	return !address.IsUnspecified() && !address.IsMulticast() && address != netip.AddrFrom4([4]byte{255, 255, 255, 255})
}
