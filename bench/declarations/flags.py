"""Every flag that a point can carry: its code, and what it should teach."""

from bench.declarations.bench_flags import BENCH_FLAGS
from bench.text import Text

_FROM_THE_READINGS = {
    # What was given
    "bad-row": Text("This row could not be evaluated."),
    "no-flow": Text("Nothing flows, so some results have no meaning."),
    "temperature-assumed": Text("No temperature was given, so 20 °C is assumed."),
    "viscosity-assumed": Text(
        "The density is that of another fluid, but no viscosity was given. That of water, or of "
        "the liquid named, is used, so Re and the theory may be far out. Give the viscosity."
    ),
    "density-assumed": Text(
        "The viscosity is that of another fluid, but no density was given. Water's is used for "
        "pressures. Give the density."
    ),
    "no-such-fluid": Text(
        "No fluid has this density together with this viscosity. Check the units: a bare density "
        "is kg/m³, so water has 1000."
    ),
    "oil-density-assumed": Text(
        "No liquid and no density were given, so 900 kg/m³ is assumed, as for an oil. Give the "
        "density."
    ),
    "sea-level-assumed": Text(
        "The air is taken at sea level, 101325 Pa. Higher up, or under pressure, give its density."
    ),
    "gas-compressible": Text(
        "At this speed or pressure difference a gas changes its density. The formulas take it as "
        "constant."
    ),
    "water-manometer-assumed": Text(
        "A gas cannot be seen in a tube, so the heights are taken as water in a U-tube. For "
        "another liquid, give manometer_density."
    ),
    "manometer-not-used": Text(
        "The reading is a pressure, so the manometer's density and slope are not applied. If it "
        "was read off the manometer's scale, give it as a length."
    ),
    "dp-at-the-taps": Text(
        "dp is corrected for the heights of the taps. A differential gauge with full hoses needs "
        "no correction: for that, leave z1 and z2 out."
    ),
    "heads-from-first-tap": Text(
        "The readings give only differences, so the heads count from the first tap."
    ),
    "falls-in-widening": Text(
        "The pressure falls in every row, but it should rise where a pipe widens. If the readings "
        "are rises, set dp_is=rise. If not, check the order of the taps."
    ),
    "taps-swapped": Text(
        "The pressure difference is negative in every row, so the taps are swapped. Its size is "
        "used. The upstream tap belongs on the high side."
    ),
    "negative-dp": Text(
        "The pressure rises along the flow here. Check the zero, and bleed the hoses."
    ),
    "signal-too-small": Text(
        "The pressure difference is too small for this instrument. Raise the flow, or read a "
        "manometer."
    ),
    # Theory
    "transition-zone": Text(
        "Between Re 2000 and 4000 the flow can be laminar or turbulent. No formula is reliable."
    ),
    "formula-out-of-range": Text(
        "The friction formula is used outside its range: Blasius ends at Re 100,000, and the "
        "others at k/d = 0.05."
    ),
    "water-table-out-of-range": Text(
        "The manual's viscosity table does not reach this temperature. Standard water is used."
    ),
    "liquid-table-at-20": Text(
        "The table gives this liquid at 20 °C only. At another temperature, give its viscosity."
    ),
    "negative-loss-coefficient": Text(
        "A fitting cannot add energy. Its loss is smaller than the error of the measurement or of "
        "the pipe friction that was subtracted."
    ),
    "friction-included": Text(
        "No length between the taps was given, so the result still includes the pipe's friction."
    ),
    "no-test-pressure": Text("There was too little pressure in the pipe to show a leak."),
    "maybe-not-laminar": Text(
        "Above Re 2000 the flow may not be laminar, and then this does not hold."
    ),
    "cavitation": Text(
        "The pressure falls to the vapour pressure. The liquid boils there, so this flow cannot be "
        "reached."
    ),
    "vapour-pressure-unknown": Text(
        "The pressure falls below the atmosphere's, and this liquid may boil there. Give "
        "vapour_pressure to find out."
    ),
    "upright-sides-assumed": Text(
        "The draught is that of a body with upright sides, such as a box or a cylinder."
    ),
    "free-outfall": Text(
        "The outlet is above the downstream level, so the water falls freely from it. The outlet's "
        "height sets the flow."
    ),
    "beyond-pump-curve": Text(
        "The operating point lies outside the flows of the pump's curve, so its head is a guess. "
        "Give a point nearer to it."
    ),
    "pump-gives-no-head": Text(
        "The pump adds no head here, so it cannot lift the water. It is off or has air in it, or "
        "the gauges are swapped. A vacuum at the inlet is negative. The fit leaves this point out."
    ),
    "efficiency-above-one": Text(
        "The water gains more power than the pump takes, which cannot be. Check the units of the "
        "power, the flow and the pressures."
    ),
    "level-rises": Text(
        "The level rises, but a draining tank's can only fall. Water still flows in, or the level "
        "was read from the top down. Shut the inlet, and measure up from the hole's centre."
    ),
    "level-near-hole": Text(
        "The level is less than two bores above the hole, where the formula fails. The fit leaves "
        "this point out."
    ),
    "odd-discharge": Text(
        "A plain hole has a discharge coefficient from 0.5 to 1, and a sharp one about 0.61. Check "
        "the sizes and the units. A hose or a valve after the hole lowers it."
    ),
    "meter-at-rest": Text(
        "Water flows, but the meter shows nothing. The flow is below its range, or it is stuck or "
        "unplugged. The fit leaves this point out."
    ),
    "meter-far-off": Text(
        "The meter and the true flow are over 1.5 times apart. Check the units of both."
    ),
    "bore-step": Text(
        "The bore changes where no loss coefficient was given, so the loss of a sudden change is "
        "added. Give its coefficient, or set bore_steps=smooth."
    ),
    "manometer-overflows": Text(
        "The pressure difference is more than the manometer's scale holds. Use a pressure sensor."
    ),
    "outside-manual-range": Text("The result is outside the range that the manual gives."),
    "below-iso-5167": Text(
        "ISO 5167 starts at a pipe of 50 mm. Its flow coefficients do not hold in a smaller one: "
        "use the measured coefficient."
    ),
    "coefficient-above-one": Text(
        "A discharge coefficient above 1 means more flow than with no loss at all. Check the "
        "throat's bore, the taps, the units and the manometer's liquid."
    ),
    "not-turbulent": Text(
        "The profile factor holds for turbulent flow. In laminar flow it is 0.5."
    ),
    "laminar-coefficient": Text(
        "In laminar flow this coefficient changes with Re. A handbook's value, and the mean, hold "
        "for turbulent flow only."
    ),
    "not-stokes-flow": Text(
        "The ball's Reynolds number is above 1, so Stokes' law fails. Use a smaller or lighter "
        "ball."
    ),
    "ball-near-wall": Text(
        "The ball is so wide that the correction for the tube's wall fails, and the viscosity "
        "comes out too high. Use a smaller ball."
    ),
    "meter-disagrees": Text(
        "The meter and the collected flow are far apart. The results use the meter: check both."
    ),
    "energy-rises": Text(
        "The total head rises along the flow, which cannot be. Check the areas, the order of the "
        "taps, and for air in the hoses. Mercury stands lower where the pressure is higher."
    ),
    "dye-disagrees": Text(
        "The dye does not show the regime that Re predicts. A calm inlet keeps the flow laminar "
        "for longer; a disturbed one ends it sooner."
    ),
    "huge-bore": Text(
        "A diameter is over 1 m. Check its unit: in a command, a bare number is metres."
    ),
    "impossible-speed": Text(
        "This speed is impossible in a pipe. The unit of the flow, or of the bore, is probably "
        "wrong: in a command, a bare number is m³/s, or metres."
    ),
    "area-does-not-fit": Text(
        "No usual channel has this area with this hydraulic diameter. For a round pipe, leave the "
        "area out."
    ),
    "odd-size": Text(
        "A size is far outside what occurs in practice. Check the units: in a command, a bare "
        "number is SI."
    ),
    "odd-point": Text("This point is far from the others, so the mean leaves it out. Check it."),
    "far-from-theory": Text("The result is much further from theory than its uncertainty allows."),
    "maybe-unit": Text("A wrong unit would explain the distance from theory."),
    "maybe-radius": Text("A radius in place of a diameter would explain the distance from theory."),
    "maybe-zero-offset": Text(
        "A constant zero offset would explain the distance from theory. Zero the pressure at no "
        "flow, and bleed the hoses."
    ),
}
FLAGS: dict[str, Text] = _FROM_THE_READINGS | BENCH_FLAGS
# With one of these, Re itself is a guess.
VISCOSITY_IN_DOUBT = ("viscosity-assumed", "liquid-table-at-20")
NO_SURE_REYNOLDS = Text("Re is not known without this liquid's own viscosity. Give the viscosity.")
# The theory does not hold at a point with one of these, so the point neither agrees nor disagrees.
THEORY_FAILS = (
    "transition-zone",
    "formula-out-of-range",
    *VISCOSITY_IN_DOUBT,
    "gas-compressible",
    "not-turbulent",
    "laminar-coefficient",
    "not-stokes-flow",
    "ball-near-wall",
)
