package yamlfile

import (
	"encoding"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// decoder fills Go values from a document and records what does not fit.
type decoder struct {
	file    *File
	at      Path
	fields  map[reflect.Type]fields
	refused map[*yaml.Node]bool // a fault under an anchor is told once, not at every alias
}

func newDecoder(file *File) *decoder {
	return &decoder{file: file, fields: map[reflect.Type]fields{}, refused: map[*yaml.Node]bool{}}
}

func (d *decoder) record(node *yaml.Node, line int, at Path, cause error) {
	if !d.refused[node] {
		d.refused[node] = true
		d.file.record(line, at, cause)
	}
}

func (d *decoder) refuseKey(key *yaml.Node, cause error) {
	name := target(key).Value
	if before, _, found := strings.Cut(name, ":"); found { // what follows may be a password
		name = before
		cause = errors.New("a space must follow the colon")
	}
	d.record(key, key.Line, d.at.At(name), cause)
}

// value fills into from a node whose key stands on the given line.
func (d *decoder) value(node *yaml.Node, line int, into reflect.Value) {
	if err := d.fill(target(node), into); err != nil {
		d.file.unread[d.at.String()] = true
		d.record(node, line, d.at, err)
	}
}

func (d *decoder) child(step any, node *yaml.Node, line int, into reflect.Value) {
	d.at = append(d.at, step)
	d.value(node, line, into)
	d.at = d.at[:len(d.at)-1]
}

func (d *decoder) fill(node *yaml.Node, into reflect.Value) error {
	// Unquoted text that begins with ! or & would otherwise be read as nothing.
	if node.Style&yaml.TaggedStyle != 0 && (node.Value == "" || !strings.HasPrefix(node.Tag, "!!")) {
		return errors.New("YAML tags are not supported; put quotes around text that begins with an exclamation mark")
	}
	if isNull(node) {
		if node.Anchor != "" && node.Value == "" {
			return errors.New("an anchor has no value; put quotes around text that begins with &")
		}
		if len(d.at) > 0 {
			if _, inList := d.at[len(d.at)-1].(int); inList {
				return errors.New("the list entry is empty")
			}
		}
		return nil
	}
	if into.Kind() == reflect.Pointer {
		fresh := reflect.New(into.Type().Elem()) // a preset may be shared
		if !into.IsNil() {
			fresh.Elem().Set(into.Elem())
		}
		into.Set(fresh)
		return d.fill(node, fresh.Elem())
	}
	switch custom := into.Addr().Interface().(type) {
	case *Secret:
		return custom.load(node, d.file)
	case encoding.TextUnmarshaler:
		if node.Kind == yaml.ScalarNode {
			return custom.UnmarshalText([]byte(node.Value))
		}
		if into.Kind() != reflect.Slice && (into.Kind() != reflect.Struct || len(d.fieldsOf(into.Type())) == 0) {
			return expect(node, yaml.ScalarNode)
		}
	}
	switch into.Kind() {
	case reflect.Struct:
		return d.structure(node, into)
	case reflect.Map:
		return d.mapping(node, into)
	case reflect.Slice:
		return d.list(node, into)
	}
	if err := expect(node, yaml.ScalarNode); err != nil {
		return err
	}
	return scalar(node.Value, into)
}

var kindNames = map[yaml.Kind]string{
	yaml.ScalarNode: "a single value", yaml.SequenceNode: "a list, as in [a, b]", yaml.MappingNode: "keys with values",
}

// expect never repeats the value: a misplaced one may be a password.
func expect(node *yaml.Node, kind yaml.Kind) error {
	if node.Kind == kind {
		return nil
	}
	if strings.Contains(node.Value, ":\u00a0") {
		return errors.New("a colon in it is followed by a no-break space where a plain space belongs")
	}
	found, _, _ := strings.Cut(kindNames[node.Kind], ",")
	return fmt.Errorf("expected %s, but found %s", kindNames[kind], found)
}

func (d *decoder) fieldsOf(structure reflect.Type) fields {
	if d.fields[structure] == nil {
		d.fields[structure] = fieldsOf(structure)
	}
	return d.fields[structure]
}

func (d *decoder) structure(node *yaml.Node, into reflect.Value) error {
	fields := d.fieldsOf(into.Type())
	for _, entry := range entries(node, d.refuseKey) {
		if index, known := fields[entry.name]; known {
			d.child(entry.name, entry.value, entry.key.Line, into.FieldByIndex(index))
		} else if !d.refused[entry.key] {
			d.refuseKey(entry.key, fields.unknown(entry.name))
		}
	}
	return expect(node, yaml.MappingNode)
}

// mapping adds to a copy of the preset map, whose keys must be strings.
func (d *decoder) mapping(node *yaml.Node, into reflect.Value) error {
	filled := reflect.MakeMap(into.Type())
	for key, value := range into.Seq2() {
		filled.SetMapIndex(key, value)
	}
	for _, entry := range entries(node, d.refuseKey) {
		key := reflect.ValueOf(entry.name).Convert(into.Type().Key())
		value := reflect.New(into.Type().Elem()).Elem()
		if preset := filled.MapIndex(key); preset.IsValid() {
			value.Set(preset)
		}
		d.child(entry.name, entry.value, entry.key.Line, value)
		filled.SetMapIndex(key, value)
	}
	into.Set(filled)
	return expect(node, yaml.MappingNode)
}

func (d *decoder) list(node *yaml.Node, into reflect.Value) error {
	if err := expect(node, yaml.SequenceNode); err != nil {
		return err
	}
	into.Set(reflect.MakeSlice(into.Type(), len(node.Content), len(node.Content)))
	for i, item := range node.Content {
		d.child(i, item, item.Line, into.Index(i))
	}
	return nil
}

var truths = map[string]bool{
	"true": true, "yes": true, "on": true, "1": true, "false": false, "no": false, "off": false, "0": false,
}

func scalar(text string, into reflect.Value) error {
	switch {
	case into.Kind() == reflect.String:
		into.SetString(text)
		return nil
	case into.Kind() == reflect.Bool:
		truth, ok := truths[strings.ToLower(strings.TrimSpace(text))]
		if !ok {
			return fmt.Errorf(`"%s" is neither true nor false`, printable(text))
		}
		into.SetBool(truth)
		return nil
	case into.CanInt() || into.CanUint() || into.CanFloat():
		if problem := number(strings.ReplaceAll(strings.TrimSpace(text), "_", ""), into); problem != "" {
			return fmt.Errorf(`"%s" %s`, printable(text), problem)
		}
		return nil
	}
	return fmt.Errorf("a %s cannot be read from YAML", into.Type())
}

// number reads decimals only: 010 is ten, as whoever typed it meant.
func number(text string, into reflect.Value) (problem string) {
	value, err := strconv.ParseFloat(text, 64)
	switch {
	case errors.Is(err, strconv.ErrRange):
		return "is out of range"
	case strings.Contains(text, ","):
		return "is not a number; use a point for decimals, and no commas"
	case err != nil || math.IsNaN(value) || math.IsInf(value, 0):
		return "is not a number"
	case into.CanFloat() && !into.OverflowFloat(value):
		into.SetFloat(value)
	case value != math.Trunc(value):
		return "is not a whole number"
	case math.Abs(value) >= 1<<53: // beyond this a float64 skips whole numbers
		return "is out of range"
	case into.CanInt() && !into.OverflowInt(int64(value)):
		into.SetInt(int64(value))
	case into.CanUint() && value >= 0 && !into.OverflowUint(uint64(value)):
		into.SetUint(uint64(value))
	default:
		return "is out of range"
	}
	return ""
}
