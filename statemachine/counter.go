package statemachine

import (
	"encoding/json"
	"strconv"
)

// Counter is a count that equipment may not have given. The zero value is "not counted", which is not a count of zero.
type Counter struct{ plusOne int64 }

// Counted returns a counter that holds n. A negative n, as equipment gives for a count that it lacks, is not counted.
func Counted(n int64) Counter { return Counter{max(n, -1) + 1} }

// Value returns the count, and whether there is one.
func (c Counter) Value() (n int64, counted bool) { return max(c.plusOne-1, 0), c.plusOne > 0 }

// Max returns the greater count. Any count is greater than none.
func (c Counter) Max(other Counter) Counter { return Counter{max(c.plusOne, other.plusOne)} }

// String returns the count, or "null".
func (c Counter) String() string {
	if n, counted := c.Value(); counted {
		return strconv.FormatInt(n, 10)
	}
	return "null"
}

// MarshalJSON writes the count, or null.
func (c Counter) MarshalJSON() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalJSON reads what MarshalJSON wrote.
func (c *Counter) UnmarshalJSON(data []byte) error {
	n := int64(-1)
	err := json.Unmarshal(data, &n)
	*c = Counted(n)
	return err
}
