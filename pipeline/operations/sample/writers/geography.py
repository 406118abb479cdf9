"""The sample's centres of population and Gazetteer."""

from pathlib import Path

from tiebout.pipeline.operations.sample.economy import SampleEconomy

CENSUS_YEAR = 2010
SQUARE_MILES = (600, 900, 1800, 3200)  # from each state's largest county to its smallest


def write(folder: Path, economy: SampleEconomy) -> None:
    state_names = {state.fips: state.name for state in economy.states}
    residents = economy.population[:, list(economy.years).index(CENSUS_YEAR)]
    centers = ["STATEFP,COUNTYFP,COUNAME,STNAME,POPULATION,LATITUDE,LONGITUDE"]
    gazetteer = ["USPS\tGEOID\tNAME\tALAND_SQMI\tINTPTLAT\tINTPTLONG"]
    for position, county in enumerate(economy.counties):
        fips, latitude, longitude = county.fips, f"{county.latitude:+.6f}", f"{county.longitude:+.6f}"
        names = f"{county.name.removesuffix(' County')},{state_names[county.state]}"
        centers.append(f"{fips[:2]},{fips[2:]},{names},{residents[position]:.0f},{latitude},{longitude}")
        land = SQUARE_MILES[position % len(SQUARE_MILES)]
        gazetteer.append(f"{county.postal}\t{fips}\t{county.name}\t{land}\t{latitude}\t{longitude}")
    target = folder / "census" / "geo"
    target.mkdir(parents=True, exist_ok=True)
    (target / f"CenPop{CENSUS_YEAR}_Mean_CO.txt").write_text("\n".join(centers) + "\n")
    (target / f"{economy.years[-1]}_Gaz_counties_national.txt").write_text("\n".join(gazetteer) + "\n")
