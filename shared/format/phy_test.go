package format_test

import "testing"

func TestPhyFolderAfterEditing(t *testing.T) {
	const params, kept = "sample_rate = 2.\n", "1=[2] 2=[3] events"
	array := func(values ...int64) string {
		return npy("{'descr': '<i8', 'fortran_order': False, 'shape': (3,), }", littleEndian(values))
	}
	for _, c := range []struct{ name, params, labels, want string }{
		{"plain", params, "cluster_id\tgroup\n0\tnoise\n1\tgood\n2\t\n", kept},
		{"UTF-16", utf16LE("\ufeff" + params), utf16LE("\ufeffcluster_id\tgroup\r\n0\tnoise\r\n"), kept},
		{"CR", "n = 1\rsample_rate = np.float64(2.0) # Hz\r", "cluster_id\tgroup\r0\tnoise\r", kept},
		{"from a spreadsheet", params, "\ufeff\"Group\";\"cluster_id\"\n\"Noise\";\"0.0\"\n", kept},
		{"with an index", params, ",cluster_id,group\n1,0,noise\n", kept},
		{"unknown label", params, "cluster_id\tgroup\n0\tnoise\n1\tnoize\n", kept + ` !! "noize"`},
		{"no labels", params, "cluster_id\n0\n", "error: no column group"},
		{"no number", params, "cluster_id\tgroup\nzero\tnoise\n", `error: line 2: "zero"`},
		{"computed rate", "sample_rate = 2 * 1000\n", "", "error: give --rate"},
	} {
		t.Run(c.name, func(t *testing.T) {
			d, err := read(t, "", "d", "d/spike_times.npy", array(2, 4, 6), "d/spike_clusters.npy", array(0, 1, 2),
				"d/params.py", c.params, "d/cluster_group.tsv", c.labels)
			expect(t, d, err, c.want)
		})
	}
}
