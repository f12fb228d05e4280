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
	"es":      "es es_count errored_seconds",
	"suspect": "suspect suspect_flag suspect_interval_flag | invalid idf",
	"valid":   "validity | valid valid_data integrity",
	"bbe":     "bbe bbe_count background_block_errors",

	"level_min":   "level_min rsl_min rx_level_min | min_level min_rsl min_rx_level rx_min",
	"level_max":   "level_max rsl_max rx_level_max | max_level max_rsl max_rx_level rx_max",
	"tx_level":    "| tx_level",
	"port_tx_min": "| tsl_min tx_level_min",
	"port_tx_max": "| tsl_max tx_level_max",
})

// Roles lists what a column can be taken as.
func Roles() []string { return roles.Names() }
