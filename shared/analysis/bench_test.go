package analysis_test

import "testing"

// BenchmarkWhole is for profiles of whole analyses.
func BenchmarkWhole(b *testing.B) {
	for _, c := range [][3]string{
		{"logistic", "logistic processes=6 samples=1000", "infer"},
		{"slow", "unrelated processes=4 samples=1000", "infer"},
		{"long", "logistic processes=20 samples=10000 links=x2-x1:1,x3-x1:3,x4-x1:2", "infer targets=x1"},
		{"ensemble", "ar samples=400 onset=0", "ensemble windows=100:400 delays=1:20 sources=x1 surrogates=20"},
	} {
		b.Run(c[0], func(b *testing.B) {
			data := simulated(b, "%s", c[1])
			for b.Loop() {
				analysed(b, data, "%s threads=1", c[2])
			}
		})
	}
}
