module github.com/headwater-net/headwater

go 1.26.0

require (
	github.com/cogentcore/webgpu v0.23.0
	golang.org/x/sync v0.25.0
	golang.org/x/sys v0.51.0
	gonum.org/v1/gonum v0.17.0
	pgregory.net/rapid v1.3.0
)

require golang.org/x/text v0.45.0
