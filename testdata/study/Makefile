# A traffic study, from a map and counts to one report. Kerb's tutorial walks through it.
# Copy this folder, put a map and counts in it, change the settings below, and run `make -j`.

MAP = town.osm
COUNTS = counts.csv
# Each scheme is a file NAME.ini, for roadedit.
SCHEMES = calming roundabout
SEEDS = 1 2 3 4 5 6 7 8 9 10
# The times that are measured: after the roads have filled, and before the demand ends.
PERIOD = --warm-up 0:05 --to 8:30
REPORT = --title 'High Street: calming or a roundabout' --route 'High Street' --route 'Mill Road'
# For osm2graph, such as --side left; and the drivers, such as --params local.ini.
IMPORT =
MODEL =
# To use trips of your own in place of the counts, name their file.
TRIPS = results/trips.csv

# Where this folder lies among Kerb's samples, the town and its counts are one folder up.
vpath town.osm ..
vpath counts.csv ..

SHELL = bash
.SHELLFLAGS = -o pipefail -c
.DELETE_ON_ERROR:
.SECONDARY:
.SECONDEXPANSION:
.PHONY: tables clean

runs = $(SEEDS:%=results/$(1)/%.traj)

# A folder stands for all the runs in it, so make clean after taking seeds away.
report.html: $(foreach side,base $(SCHEMES),$(call runs,$(side)))
	roadview --before results/base $(SCHEMES:%=--after results/%) $(PERIOD) $(REPORT) -o $@

results/base.graph: $(MAP)
	@mkdir -p $(@D)
	osm2graph $(IMPORT) $< -o $@

results/%.graph: %.ini results/base.graph
	roadedit --scheme $< results/base.graph -o $@

results/%.road: results/%.graph
	cellify $< -o $@

# The demand is fitted once, on the base, and is the same in every scheme.
results/trips.csv: $(COUNTS) results/base.road
	tripfit --counts $< $(MODEL) --report results/fit.json --write-trips $@ results/base.road -o /dev/null

# results/SIDE/SEED.traj
results/%.traj: results/$$(*D).road $(TRIPS)
	@mkdir -p $(@D)
	simrun --demand $(TRIPS) $(MODEL) --seed $(*F) --threads 1 $< -o $@

# Every row behind the report, as results/SCHEME/MEASURE.csv, and the base beside its counts.
tables: $(foreach measure,summary links junctions turns,$(SCHEMES:%=results/%/$(measure).csv)) results/geh.csv

results/%.csv: $(call runs,base) $$(call runs,$$(*D))
	trajstat --measure $(*F) --before results/base --after $(@D) $(PERIOD) -o $@

results/geh.csv: $(COUNTS) $(firstword $(call runs,base))
	trajstat --counts $^ -o $@

clean:
	rm -rf results report.html
