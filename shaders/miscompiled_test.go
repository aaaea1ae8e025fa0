//go:build wgpu && !js

package shaders

import (
	"errors"
	"strings"
	"testing"

	"github.com/headwater-net/headwater/internal/gpu/device"
)

// Each of these is what some compiler could make of the shader, and none shows in a
// small batch that runs in one launch.
func TestOpenRefusesAMiscompiledShader(t *testing.T) {
	for right, wrong := range map[string]string{
		"group.y * p.width + group.x":         "group.y * group.x + group.x",
		"let place = p.first + i;\n    let q": "let place = i;\n    let q",
		"state[at] = walk.cursor;":            "state[at] = walk.cursor + 1u;",
	} {
		b, err := Open(t.Context(), Settings{source: strings.Replace(source, right, wrong, 1)})
		if err == nil {
			b.Close()
		}
		// A shader that did not even compile would prove nothing.
		if !errors.Is(err, device.ErrCheck) || strings.Contains(err.Error(), "ShaderModule") {
			t.Errorf("%q gave %v", wrong, err)
		}
	}
}
