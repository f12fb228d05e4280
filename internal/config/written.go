package config

import (
	"fmt"
	"reflect"
	"strings"

	"availmon/internal/files/yamlfile"
)

// written returns a spec as YAML on one line, with only the keys that are set.
func written(value reflect.Value) string {
	var parts []string
	switch value.Kind() {
	case reflect.Struct:
		for i := range value.NumField() {
			if field := value.Field(i); !field.IsZero() {
				parts = append(parts, value.Type().Field(i).Tag.Get("yaml")+": "+written(field))
			}
		}
		return "{" + strings.Join(parts, ", ") + "}"
	case reflect.Slice:
		for i := range value.Len() {
			parts = append(parts, written(value.Index(i)))
		}
		return "[" + strings.Join(parts, ", ") + "]"
	case reflect.String:
		return yamlfile.Quote(value.String())
	}
	return fmt.Sprint(value.Interface())
}
