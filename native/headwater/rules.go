package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/headwater-net/headwater/internal/present/render"
	"github.com/headwater-net/headwater/shared/analysis"
)

func rulesCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use: "rules", Short: "List the automatic rules, which --off turns off", Args: cobra.NoArgs,
		Example: indent("headwater rules\nheadwater infer recording.csv --off longer_lags"),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if asJSON {
				return render.JSON(cmd.OutOrStdout(), analysis.Rules())
			}
			for _, r := range analysis.Rules() {
				if _, err := fmt.Fprintf(cmd.OutOrStdout(), "%s (since %s)\n    %s\n", r.Name, r.Since, r.Purpose); err != nil {
					return err
				}
			}
			return nil
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print them as JSON")
	return cmd
}
