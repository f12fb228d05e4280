package grid

import "fmt"

// MaxRow is the length in bytes of the longest row.
const MaxRow = 1 << 20

// A compressed file may unpack to denseFrom bytes, and beyond that to maxDensity times its size. Real tables stay far below.
const denseFrom, maxDensity = 32 << 20, 250

// ErrTooDense describes a file for which TooDense holds.
var ErrTooDense = fmt.Errorf("unpacks to more than %d MiB and more than %d times its size", denseFrom>>20, maxDensity)

// TooDense says whether a compressed file unpacks to more than is allowed.
func TooDense(unpacked, packed int64) bool { return unpacked > max(denseFrom, packed*maxDensity) }
