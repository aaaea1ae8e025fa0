package estimator

// Combined is a regression test and KSG, which share alpha and one set of conditions.
// Half of alpha costs a linear link little of the Gaussian estimator's power.
var Combined = &Kind{
	Name: "combined", Summary: "has the power of regression and the reach of ksg",
	Method: func(s Settings) string {
		return "Each variable was put to two tests that shared α: a regression with linear and curved terms, which had three quarters of it, " +
			"and a test by nearest neighbours. A link's value is the regression's where it is linear, and otherwise the larger of the two. " + describeKSG(s)
	},
	Neighbours: true, UsualK: 12, Tests: Shares{Linear: 0.5, Curved: 0.25, Neighbours: 0.25}, Parts: []*Kind{Gaussian, KSG},
	Scale: Standardise, New: KSG.New, Cost: KSG.Cost,
}
