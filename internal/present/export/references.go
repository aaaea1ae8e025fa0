package export

// A reference is a work as the text cites it, and as the list gives it.
type reference struct{ short, full string }

var (
	benjamini1995 = reference{"Benjamini and Hochberg 1995", "Benjamini Y, Hochberg Y (1995). Controlling the false discovery rate: a practical and powerful approach to multiple testing. Journal of the Royal Statistical Society B 57, 289–300."}
	frenzel2007   = reference{"Frenzel and Pompe 2007", "Frenzel S, Pompe B (2007). Partial mutual information for coupling analysis of multivariate time series. Physical Review Letters 99, 204101."}
	geweke1984    = reference{"Geweke 1984", "Geweke JF (1984). Measures of conditional linear dependence and feedback between time series. Journal of the American Statistical Association 79, 907–915."}
	jelfs2017     = reference{"Jelfs and Chan 2017", "Jelfs B, Chan RHM (2017). Directionality indices: testing information transfer with surrogate correction. Physical Review E 96, 052220. doi:10.1103/PhysRevE.96.052220"}
	kraskov2004   = reference{"Kraskov et al. 2004", "Kraskov A, Stögbauer H, Grassberger P (2004). Estimating mutual information. Physical Review E 69, 066138."}
	novelli2019   = reference{"Novelli et al. 2019", "Novelli L, Wollstadt P, Mediano P, Wibral M, Lizier JT (2019). Large-scale directed network inference with multivariate transfer entropy and hierarchical statistical testing. Network Neuroscience 3, 827–847. doi:10.1162/netn_a_00092"}
	palus2003     = reference{"Paluš and Stefanovska 2003", "Paluš M, Stefanovska A (2003). Direction of coupling from phases of interacting oscillators: an information-theoretic approach. Physical Review E 67, 055201."}
	ragwitz2002   = reference{"Ragwitz and Kantz 2002", "Ragwitz M, Kantz H (2002). Markov models from data by simple nonlinear time series predictors in delay embedding spaces. Physical Review E 65, 056201."}
	rosenblum2001 = reference{"Rosenblum and Pikovsky 2001", "Rosenblum MG, Pikovsky AS (2001). Detecting direction of coupling in interacting oscillators. Physical Review E 64, 045202."}
	runge2018     = reference{"Runge 2018", "Runge J (2018). Conditional independence testing based on a nearest-neighbor estimator of conditional mutual information. Proceedings of the 21st International Conference on Artificial Intelligence and Statistics, 938–947."}
	schreiber1996 = reference{"Schreiber and Schmitz 1996", "Schreiber T, Schmitz A (1996). Improved surrogate data for nonlinearity tests. Physical Review Letters 77, 635–638."}
	schreiber2000 = reference{"Schreiber 2000", "Schreiber T (2000). Measuring information transfer. Physical Review Letters 85, 461–464."}
	shorten2021   = reference{"Shorten et al. 2021", "Shorten DP, Spinney RE, Lizier JT (2021). Estimating transfer entropy in continuous time between neural spike trains or other event-based data. PLoS Computational Biology 17, e1008054. doi:10.1371/journal.pcbi.1008054"}
	wollstadt2014 = reference{"Wollstadt et al. 2014", "Wollstadt P, Martínez-Zarzuela M, Vicente R, Díaz-Pernas FJ, Wibral M (2014). Efficient transfer entropy analysis of non-stationary neural time series. PLoS ONE 9, e102833. doi:10.1371/journal.pone.0102833"}
)

// citedByTheEngine has the works that estimators, nulls and decisions may name in their own sentences.
var citedByTheEngine = []reference{
	benjamini1995, frenzel2007, kraskov2004, novelli2019, runge2018, schreiber1996, geweke1984,
}
