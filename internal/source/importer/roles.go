package importer

import "availmon/internal/files/layout"

// roles holds all that a column of an import can have.
var roles = layout.PeriodRoles.With(layout.Roles{
	"link":      "link link_id",
	"direction": "direction | dir",
	"port":      "port resource_name location_information | interface sensor",
	"device":    "mount_name alarm_source device_name ne_name hostname | device node ne host",

	"ses":            "ses ses_count severely_errored_seconds",
	"seconds":        "seconds",
	"defect":         "defect",
	"errored_blocks": "errored_blocks",
	"blocks":         "blocks",

	"uas":     "uas unavailable_seconds",
	"es":      "es errored_seconds",
	"suspect": "suspect suspect_flag suspect_interval_flag | invalid idf",
	"valid":   "validity | valid valid_data integrity",
})

// Roles lists what a column can be taken as.
func Roles() []string { return roles.Names() }
