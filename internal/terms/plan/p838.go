package plan

import "math"

// curveFit is one of the four fits of ITU-R P.838-3: Σ a·exp(-((x - b)/c)²) + slope·x + offset, where x = log10(GHz).
type curveFit struct {
	a, b, c       []float64
	slope, offset float64
}

// P.838-3, Tables 1 to 4.
var (
	logKHorizontal = curveFit{
		a:     []float64{-5.33980, -0.35351, -0.23789, -0.94158},
		b:     []float64{-0.10008, 1.26970, 0.86036, 0.64552},
		c:     []float64{1.13098, 0.45400, 0.15354, 0.16817},
		slope: -0.18961, offset: 0.71147,
	}
	logKVertical = curveFit{
		a:     []float64{-3.80595, -3.44965, -0.39902, 0.50167},
		b:     []float64{0.56934, -0.22911, 0.73042, 1.07319},
		c:     []float64{0.81061, 0.51059, 0.11899, 0.27195},
		slope: -0.16398, offset: 0.63297,
	}
	alphaHorizontal = curveFit{
		a:     []float64{-0.14318, 0.29591, 0.32177, -5.37610, 16.1721},
		b:     []float64{1.82442, 0.77564, 0.63773, -0.96230, -3.29980},
		c:     []float64{-0.55187, 0.19822, 0.13164, 1.47828, 3.43990},
		slope: 0.67849, offset: -1.95537,
	}
	alphaVertical = curveFit{
		a:     []float64{-0.07771, 0.56727, -0.20238, -48.2991, 48.5833},
		b:     []float64{2.33840, 0.95545, 1.14520, 0.791669, 0.791459},
		c:     []float64{-0.76284, 0.54039, 0.26809, 0.116226, 0.116479},
		slope: -0.053739, offset: 0.83433,
	}
)

func (f curveFit) at(gigahertz float64) float64 {
	x := math.Log10(gigahertz)
	sum := f.slope*x + f.offset
	for i := range f.a {
		distance := (x - f.b[i]) / f.c[i]
		sum += f.a[i] * math.Exp(-distance*distance)
	}
	return sum
}

// rainCoefficients returns k and α for a level path. Rain of R mm/h attenuates it by k·R^α dB/km.
func rainCoefficients(gigahertz, tiltDegrees float64) (k, alpha float64) {
	horizontal := (1 + math.Cos(2*tiltDegrees*math.Pi/180)) / 2
	kH := horizontal * math.Pow(10, logKHorizontal.at(gigahertz))
	kV := (1 - horizontal) * math.Pow(10, logKVertical.at(gigahertz))
	k = kH + kV
	return k, (kH*alphaHorizontal.at(gigahertz) + kV*alphaVertical.at(gigahertz)) / k
}
