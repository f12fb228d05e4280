package metrics

import (
	"math"
	"testing"
)

func TestSamplesSurvivePacking(t *testing.T) {
	var samples []sample
	var packed []byte
	for i, value := range []float64{0, 1, -1, 64, 31_536_000, -15_768, math.MaxInt32, math.MaxInt32 + 1, math.MinInt32 - 1, 0.99999962, 1e-9, 1e18} {
		s := sample{value, uint8(255 - i), uint8(i % 3), uint8(i % 2), i % 5 * 70}
		samples = append(samples, s)
		packed = s.pack(packed)
	}
	for _, want := range samples {
		var got sample
		got, packed = unpack(packed)
		if got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
	if len(packed) > 0 {
		t.Errorf("%d bytes are left", len(packed))
	}
}
