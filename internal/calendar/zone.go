package calendar

import (
	"fmt"
	"time"

	ics "github.com/arran4/golang-ical"
)

// LoadZone finds a time zone by its IANA name. "Local" is refused: figures must not depend on the machine.
func LoadZone(name string) (*time.Location, error) {
	zone, err := time.LoadLocation(name)
	if err != nil || name == "Local" {
		return nil, fmt.Errorf("%q is not a time zone such as UTC or Europe/Berlin", name)
	}
	return zone, nil
}

// WindowsZone finds a time zone by the name that Windows gives it, such as "W. Europe Standard Time".
// The table is that of Unicode CLDR. Despite the word "Standard", such a zone has its summer time.
func WindowsZone(name string) (*time.Location, bool) {
	zone := ics.WindowsTimezoneToIANA(name)
	return zone, zone != nil
}
