"""The one table of usual ranges. It judges the inventory, single elements and the solved losses.

The ranges are ours: what the sources show, widened so that an ordinary network stays inside. Quantities stand in the
order in which they are judged, from those that have one likely cause to those that follow from many.
"""

from math import inf

from gridloss.quality import causes as c
from gridloss.quality.causes import in_units
from gridloss.quality.quantity import Quantity, Remedy
from gridloss.text import Text

SOURCES = {
    "networks": "The real networks of Tapejara (ANEEL's BDGD), Oberrhein and Schutterwald (pandapower)",
    "honduras": "The 176 MV feeders of Honduras's distribution energy balance",
    "conductors": "The conductor catalogue",
    "transformers": "The transformer catalogue, from Brazil's PRODIST",
    "voltages": "The nominal voltages of the countries' presets and of the real networks",
    "physics": "What cannot be otherwise, with a margin",
    "judgement": "Our judgement",
}

# What the inventory always shows of a feeder. The other quantities are tests, and are shown when they fail.
DESCRIPTIVE = (
    *("latitude", "longitude", "hours", "measured_hours", "energy_months", "solved_hours", "kv", "lv_voltage_v"),
    *("mv_km", "mv_span_m", "lv_km", "lv_span_m", "drop_km", "drop_span_m", "conductors"),
    *("transformers", "transformer_kva", "mean_load_pct", "capacitor_kvar"),
    *("customers", "street_lights", "billed_kwh", "customer_kwh_month", "mean_load_kw", "supplied_pct"),
    *("generators", "generator_kw", "generation_kwh", "input_over_bills", "technical_pct"),
)

_LENGTH_UNITS = in_units("network.lines", "length_m", km=1000, cm=0.01, mm=0.001)
_OHM_UNITS = in_units("network.conductors", "r_ohm_km", ohm_per_m=1000, mohm_per_km=0.001)
_OHM_MULTIPLES = in_units("network.conductors", "r_ohm_km", ohm_per_mile=1 / 1.609, ohm_per_kft=3.281)
_KVA_UNITS = in_units("network.transformers", "kva", VA=0.001, MVA=1000)
_BILL_UNITS = in_units("network.customers", "kwh", kWh_per_month=12, MWh=1000, Wh=0.001)
_KVAR_UNITS = in_units("network.capacitors", "kvar", Mvar=1000, var=0.001)
_OUTPUT_UNITS = in_units("measurements.generation", "p_kw", MW=1000, W=0.001)
_WRONG_SIGN = Remedy(-1, Text("Its sign seems reversed.", "Su signo parece invertido."))
_HEAD_UNITS = in_units("measurements.head", "p_kw", MW=1000, W=0.001)
_HEAD_OR_BILLS = (
    *_HEAD_UNITS,
    *in_units("network.customers", "kwh", kWh_per_month=1 / 12),
    _WRONG_SIGN,
)
# What makes a feeder's load wrong, and so everything that is measured against it.
_LOAD = ("bills", "lights", "copies", "generation", "head_against_bills", "bills_cumulative")

QUANTITIES = {
    # Where and when
    "latitude": Quantity(
        Text("Latitude", "Latitud"), "°", (-56, 72), (-60, 82),
        source="physics", cause=c.PLACE, layer="lines", if_low=c.CHECK_CRS,
    ),
    "longitude": Quantity(Text("Longitude", "Longitud geográfica"), "°"),
    "km_outside_country": Quantity(
        Text("Distance from the study's country", "Distancia al país del estudio"), "km", (0, 50), (0, 1000),
        source="physics", cause=c.PLACE, layer="lines", if_high=c.CHECK_CRS,
    ),
    "hours": Quantity(Text("Period", "Período"), "h"),
    "measured_hours": Quantity(Text("Hours measured at the head", "Horas medidas en cabecera"), "h"),
    "energy_months": Quantity(Text("Months matched to the head's energy", "Meses ajustados a la energía de cabecera")),
    "solved_hours": Quantity(Text("Hours solved", "Horas resueltas"), "h"),
    # Voltages
    "kv": Quantity(Text("Nominal voltage", "Tensión nominal"), "kV"),
    "phase_voltage_kv": Quantity(
        Text("Its kV is the voltage to neutral of a usual system", "Su kV es la tensión al neutro de un sistema usual"),
        "", (0, 0), (0, 0),
        source="voltages", cause=c.VOLTAGE, layer="sources", if_high=c.LINE_TO_LINE, is_fact=True,
    ),
    "lv_voltage_v": Quantity(
        Text("Main LV voltage", "Tensión principal de BT"), "V", (190, 500),
        source="voltages", cause=c.VOLTAGE, layer="transformers", if_low=c.CHECK_KV_LV,
    ),
    # Rows that are there twice
    **{
        f"{thing}_copies": Quantity(
            Text("It repeats the node and the figures of another row", "Repite el nodo y las cifras de otra fila"),
            "", (1, 1), (1, 1),
            source="judgement", cause=c.COPIES, layer=f"{thing}s", if_high=c.REMOVE_COPIES,
            of_elements=True, is_fact=True,
        )
        for thing in ("customer", "generator", "capacitor")
    },
    **{
        f"{layer}_doubled_pct": Quantity(
            label, "%", (0, 25), (0, 45),
            source="judgement", cause=c.COPIES, layer=layer, if_high=c.REMOVE_COPIES,
        )
        for layer, label in (
            ("lines", Text("Lines that repeat another", "Líneas que repiten otra")),
            ("transformers", Text("Transformers that repeat another", "Transformadores que repiten otro")),
        )
    },
    # Lines
    "line_bypassed": Quantity(
        Text("A closed switch joins its two ends", "Un interruptor cerrado une sus dos extremos"), "", (0, 0),
        source="physics", cause=c.BYPASS, layer="lines", if_high=c.SWITCH_IN_SERIES, of_elements=True, is_fact=True,
    ),
    "length_over_peers": Quantity(
        Text("Its length over a long span's", "Su longitud sobre la de un tramo largo"),
        "×", (0, 20), (0, 60),
        source="networks", cause=c.LENGTHS, layer="lines", if_high=c.CHECK_ONE_LENGTH, of_elements=True,
    ),
    "mv_span_m": Quantity(
        Text("Mean MV span", "Tramo medio de MT"), "m", (10, 10_000), (5, 30_000),
        source="networks", cause=c.LENGTHS, layer="lines", remedies=_LENGTH_UNITS, if_low=c.CHECK_LENGTHS,
    ),
    "mv_km": Quantity(
        Text("MV lines", "Líneas de MT"), "km", (0.05, 1500), (0.02, 3000),
        source="networks", cause=c.LENGTHS, layer="lines", remedies=_LENGTH_UNITS, if_low=c.CHECK_LENGTHS,
    ),
    "lv_span_m": Quantity(
        Text("Mean LV span", "Tramo medio de BT"), "m", (1, 500), (0.5, 1000),
        source="networks", cause=c.LENGTHS, layer="lines", remedies=_LENGTH_UNITS, if_low=c.CHECK_LENGTHS,
    ),
    "lv_km": Quantity(Text("LV lines", "Líneas de BT"), "km"),
    "drop_span_m": Quantity(
        Text("Mean service drop", "Acometida media"), "m", (1, 100), (0.2, 400),
        source="networks", cause=c.LENGTHS, layer="lines", remedies=_LENGTH_UNITS, if_low=c.CHECK_LENGTHS,
    ),
    "drop_km": Quantity(Text("Service drops", "Acometidas"), "km"),
    "tiny_spans_pct": Quantity(
        Text("Lines that are not drawn and are under 1 m", "Líneas sin dibujo y de menos de 1 m"),
        "%", (0, 10), (0, 30),
        source="judgement", cause=c.LENGTHS, layer="lines", if_high=c.CHECK_MIXED_LENGTHS,
    ),
    "lv_m_per_customer": Quantity(
        Text("LV lines and drops for each LV customer", "Líneas de BT y acometidas por cliente de BT"), "m", (1, inf),
        source="networks", cause=c.MISSING, layer="lines", if_low=c.LV_MISSING, unless=("lengths",),
    ),
    "circuits_without_lines_pct": Quantity(
        Text("Transformers with customers and no LV line", "Transformadores con clientes y sin líneas de BT"),
        "%", (0, 10),
        source="networks", cause=c.MISSING, layer="lines", if_high=c.SOME_LV_MISSING,
    ),
    "conductors": Quantity(Text("Conductors", "Conductores")),
    "r_ohm_km": Quantity(
        Text("Its resistance", "Su resistencia"), "Ω/km", (0.02, 12), (0.01, 20),
        source="conductors", cause=c.CONDUCTOR, layer="conductors", remedies=_OHM_UNITS, if_low=c.CHECK_OHMS,
        of_elements=True,
    ),
    "r_over_gauge": Quantity(
        Text("Its resistance over its gauge's", "Su resistencia sobre la de su calibre"), "×", (0.65, 1.45), (0.2, 3),
        source="conductors", cause=c.CONDUCTOR, layer="conductors", remedies=_OHM_MULTIPLES, if_low=c.CHECK_OHMS,
        of_elements=True,
    ),
    "x_ohm_km": Quantity(
        Text("Its reactance", "Su reactancia"), "Ω/km", (0.03, 1), (0.002, 10),
        source="conductors", cause=c.CONDUCTOR, layer="conductors", if_low=c.CHECK_OHMS, of_elements=True,
    ),
    "z0_over_z": Quantity(
        Text("Its zero-sequence impedance over its own", "Su impedancia de secuencia cero sobre la directa"),
        "×", (0.8, 25), (0.1, 100),
        source="physics", cause=c.CONDUCTOR, layer="conductors", if_low=c.CHECK_ZERO_SEQUENCE, of_elements=True,
    ),
    "r_over_rating": Quantity(
        Text("Its resistance over the usual one for its rating", "Su resistencia sobre la usual para su capacidad"),
        "×", (0.15, 5),
        source="conductors", cause=c.CONDUCTOR, layer="conductors", if_low=c.CHECK_OHMS_AND_RATING, of_elements=True,
    ),
    "mv_r_over_rating": Quantity(
        Text("Median MV resistance over the usual one for its rating", "Resistencia mediana de MT sobre la usual"),
        "×", (0, 1.7),
        source="conductors", cause=c.CONDUCTOR, layer="conductors", if_high=c.CHECK_OHMS_OF_ALL,
    ),
    # Transformers
    "transformers": Quantity(Text("Transformers", "Transformadores")),
    "transformer_kva": Quantity(Text("Transformer ratings", "Potencia en transformadores"), "kVA"),
    "rating_kva": Quantity(
        Text("Its rating", "Su potencia nominal"), "kVA", (1.5, 4000), (1, 8000),
        source="transformers", cause=c.RATINGS, layer="transformers", remedies=_KVA_UNITS, if_low=c.CHECK_KVA,
        of_elements=True,
    ),
    **{
        f"{column}_over_catalogue": Quantity(
            label, "×", (0.15, 3.5), (0.03, 10),
            source="transformers", cause=c.TRANSFORMER_LOSSES, layer="transformers",
            remedies=in_units("network.transformers", f"{column}_w", kW=1000), if_low=c.CHECK_WATTS,
            unless=("kva",), of_elements=True,
        )
        for column, label in (
            ("no_load", Text("Its no-load loss over the catalogue's", "Su pérdida en vacío sobre la del catálogo")),
            ("load_loss", Text("Its load loss over the catalogue's", "Su pérdida en carga sobre la del catálogo")),
        )
    },
    "load_over_no_load": Quantity(
        Text("Its load loss over its no-load loss", "Su pérdida en carga sobre su pérdida en vacío"),
        "×", (1.2, inf), (0.9, inf),
        source="transformers", cause=c.TRANSFORMER_LOSSES, layer="transformers", if_low=c.SWAPPED_WATTS,
        of_elements=True,
    ),
    "stated_loss_w": Quantity(
        Text("Its no-load loss or its load loss is zero", "Su pérdida en vacío o en carga es cero"), "W", (1, inf),
        source="physics", cause=c.TRANSFORMER_LOSSES, layer="transformers", if_low=c.EMPTY_NOT_ZERO,
        of_elements=True, is_fact=True,
    ),
    # Customers
    "customers": Quantity(Text("Customers", "Clientes")),
    "billed_kwh": Quantity(Text("Energy billed", "Energía facturada"), "kWh"),
    "customer_kwh_month": Quantity(
        Text("Median LV customer, in a month", "Cliente mediano de BT, en un mes"), "kWh", (25, 2500), (10, 20_000),
        source="networks", cause=c.BILLS, layer="customers", remedies=_BILL_UNITS, if_low=c.CHECK_BILLS,
    ),
    "bills_over_peers": Quantity(
        Text("Its energy over a large LV customer's", "Su energía sobre la de un cliente grande de BT"),
        "×", (0, 50), (0, 300),
        source="networks", cause=c.BILLS, layer="customers", if_high=c.CHECK_ONE_BILL, of_elements=True,
    ),
    "bill_over_own": Quantity(
        Text("Its largest bill over its second largest", "Su mayor factura sobre la segunda"), "×", (0, 8), (0, 50),
        source="networks", cause=c.BILLS, layer="customers", if_high=c.CHECK_ONE_BILL, of_elements=True,
    ),
    "single_phase_kw": Quantity(
        Text("Its mean power, on one phase at LV", "Su potencia media, en una fase de BT"), "kW", (0, 20), (0, 45),
        source="physics", cause=c.BILLS, layer="customers", if_high=c.CHECK_ONE_BILL, of_elements=True,
    ),
    "street_lights": Quantity(Text("Street lights", "Luminarias")),
    "unlit_town": Quantity(
        Text("It has thousands of customers and no street light", "Tiene miles de clientes y ninguna luminaria"),
        "", (0, 0),
        source="networks", cause=c.MISSING, layer="customers", if_high=c.LIGHTS_MISSING, is_fact=True,
    ),
    "light_kwh_month": Quantity(
        Text("Median street light, in a month", "Luminaria mediana, en un mes"), "kWh", (2, 1000), (0.5, 3000),
        source="physics", cause=c.LIGHTS, layer="customers", remedies=in_units("network.customers", "kw", W=0.001),
        if_low=c.CHECK_LIGHTS, unless=("bills",),
    ),
    "customers_idle_pct": Quantity(
        Text("Customers with no energy", "Clientes sin energía"), "%", (0, 15),
        source="networks", cause=c.MISSING, layer="customers", if_high=c.CUSTOMERS_MISSING, unless=("energy_missing",),
    ),
    "drops_unused_pct": Quantity(
        Text("Service drops with no customer", "Acometidas sin cliente"), "%", (0, 4),
        source="networks", cause=c.MISSING, layer="customers", if_high=c.CUSTOMERS_MISSING,
    ),
    "transformers_unused_pct": Quantity(
        Text("Transformers with no customer", "Transformadores sin cliente"), "%", (0, 15),
        source="networks", cause=c.MISSING, layer="customers", if_high=c.CUSTOMERS_MISSING,
    ),
    "households_on_mv_pct": Quantity(
        Text("Customers of a household's size on MV", "Clientes del tamaño de un hogar en MT"), "%", (0, 10), (0, 50),
        source="networks", cause=c.LEVELS, layer="transformers", if_high=c.CHECK_PRIVATE,
        unless=(*_LOAD, "lv_customer_on_mv"),
    ),
    # The warning `unserved_energy` speaks for this one.
    "supplied_pct": Quantity(
        Text("Energy supplied", "Energía con suministro"), "%", (99.5, 100), source="judgement"
    ),
    "customers_on_one_phase_pct": Quantity(
        Text("Single-phase customers on the fullest phase", "Clientes monofásicos en la fase más cargada"),
        "%", (0, 80),
        source="networks", cause=c.PHASES, layer="customers", if_high=c.CHECK_PHASES,
    ),
    "transformers_on_one_phase_pct": Quantity(
        Text("Single-phase transformers on the fullest phase", "Transformadores monofásicos en la fase más cargada"),
        "%", (0, 80),
        source="judgement", cause=c.PHASES, layer="transformers", if_high=c.CHECK_PHASES,
    ),
    # Plants
    "generators": Quantity(Text("Generators", "Generadores")),
    "generator_kw": Quantity(Text("Generator ratings", "Potencia en generadores"), "kW"),
    "generation_kwh": Quantity(Text("Generation", "Generación"), "kWh"),
    "generation_pct": Quantity(
        Text("Generation over the generators' ratings", "Generación sobre la potencia de los generadores"),
        "%", (2, 100), (0.2, 150),
        source="physics", cause=c.GENERATION, layer="generators", remedies=(_WRONG_SIGN,), if_low=c.CHECK_OUTPUT,
    ),
    "plant_factor_pct": Quantity(
        Text("Its mean output over its rating", "Su producción media sobre su potencia"), "%", (1, 101), (0.1, 150),
        source="physics", cause=c.GENERATION, layer="generators", remedies=_OUTPUT_UNITS, if_low=c.CHECK_OUTPUT,
        of_elements=True,
    ),
    "solar_noon_h": Quantity(
        Text("Delay of its output behind the sun", "Retraso de su producción respecto del sol"),
        "h", (-0.8, 0.8), (-2, 2),
        source="physics", cause=c.CLOCK, layer="generation", if_low=c.CHECK_GENERATION_CLOCK, of_elements=True,
    ),
    "solar_clock_h": Quantity(
        Text("The middle of its solar day, after 12:00", "La mitad de su día solar, después de las 12:00"),
        "h", (-1.2, 2.2), (-2.5, 3.5),
        source="physics", cause=c.CLOCK, layer="generation", if_low=c.CHECK_GENERATION_CLOCK, of_elements=True,
    ),
    # The head
    "head_v_pu": Quantity(
        Text("Median voltage at the head", "Tensión mediana en cabecera"), "pu", (0.92, 1.1), (0.85, 1.15),
        source="judgement", cause=c.HEAD, layer="head", if_low=c.CHECK_HEAD_VOLTAGE, unless=("kv",),
    ),
    "month_against_head": Quantity(
        Text(
            "Oddest month's billed share, over the median", "Fracción facturada del mes más atípico, sobre la mediana"
        ),
        "×", (0.75, 1.25), (0.2, 3),
        source="networks", cause=c.HEAD_AND_BILLS, layer="customers", if_low=c.CHECK_MONTH,
        unless=(*_LOAD, "energy_months_missing"),
    ),
    "input_over_bills": Quantity(
        Text("Energy in, over energy billed", "Energía ingresada sobre la facturada"), "×", (0.95, 1.25), (0.7, 2),
        source="honduras", cause=c.HEAD_AND_BILLS, layer="head", remedies=_HEAD_OR_BILLS,
        if_low=c.TOO_LITTLE_INPUT, if_high=c.TOO_MUCH_INPUT, unless=_LOAD,
    ),
    "head_over_stated": Quantity(
        Text("Measured peak, over the loads' stated power", "Punta medida sobre la potencia indicada de las cargas"),
        "×", (0.35, 1.25), (0.12, 3),
        source="judgement", cause=c.HEAD, layer="head", remedies=_HEAD_UNITS, if_low=c.CHECK_HEAD_AND_LOADS,
        unless=_LOAD,
    ),
    "month_over_others": Quantity(
        Text("Oddest month's bills, over the median", "Facturación del mes más atípico, sobre la mediana"),
        "×", (0.4, 2), (0.05, 8),
        source="networks", cause=c.BILLS, layer="customers", if_low=c.CHECK_MONTH,
        unless=(*_LOAD, "energy_months_missing"),
    ),
    "head_clock_h": Quantity(
        Text("Delay of the head's day behind the curves'", "Retraso del día de la cabecera respecto de las curvas"),
        "h", (-1, 1), (-3, 3),
        source="judgement", cause=c.CLOCK, layer="head", if_low=c.CHECK_HEAD_CLOCK,
        unless=(*_LOAD, "curve_generic"),
    ),
    "head_peak_hour": Quantity(
        Text("Peak hour of the measured day", "Hora de punta del día medido"),
        "h", (6, 23),
        source="networks", cause=c.CLOCK, layer="head", if_high=c.CHECK_HEAD_CLOCK, unless=_LOAD,
    ),
    "head_against_curves_pct": Quantity(
        Text("Largest gap between head and curves", "Mayor brecha entre cabecera y curvas"),
        "%", (-35, 35),
        source="judgement", cause=c.HEAD, layer="head", if_low=c.CHECK_HEAD_DAY,
        unless=(*_LOAD, "clock", "curve_generic"),
    ),
    "peak_hour": Quantity(
        Text("Peak hour of the curves' day", "Hora de punta del día según las curvas"),
        "h", (6, 23),
        source="networks", cause=c.CURVES, layer="curves", if_high=c.CHECK_CURVES, unless=_LOAD,
    ),
    "daily_load_factor": Quantity(
        Text("Load factor of the mean day", "Factor de carga del día medio"), "", (0.3, 1),
        source="honduras", cause=c.CURVES, layer="curves", if_low=c.CHECK_CURVES, unless=_LOAD,
    ),
    # Reactive power
    "capacitor_kvar": Quantity(Text("Capacitors", "Condensadores"), "kvar"),
    "bank_kvar": Quantity(
        Text("Its rating, on MV", "Su potencia, en MT"), "kvar", (20, 20_000), (5, 100_000),
        source="networks", cause=c.CAPACITORS, layer="capacitors", remedies=_KVAR_UNITS, if_low=c.CHECK_KVAR,
        of_elements=True,
    ),
    "capacitors_over_load": Quantity(
        Text("Capacitors over the mean load", "Condensadores sobre la carga media"), "kvar/kW", (0, 1.5), (0, 5),
        source="physics", cause=c.CAPACITORS, layer="capacitors", if_high=c.CHECK_KVAR, unless=_LOAD,
    ),
    "power_factor": Quantity(
        Text("Power factor of the loads", "Factor de potencia de las cargas"), "", (0.75, 1), (0.3, 1),
        source="judgement", cause=c.REACTIVE, layer="customers", if_low=c.CHECK_POWER_FACTOR,
    ),
    "head_kvar_per_kw": Quantity(
        Text("Reactive flow at the head, either way", "Flujo reactivo en cabecera, en ambos sentidos"),
        "kvar/kW", (0.005, 0.9), (0.002, 1.5),
        source="judgement", cause=c.REACTIVE, layer="head",
        remedies=in_units("measurements.head", "q_kvar", Mvar=1000, var=0.001), if_low=c.CHECK_HEAD_KVAR,
        unless=("head_against_bills",),
    ),
    "load_kvar_per_kw": Quantity(
        Text("Reactive power from head and capacitors", "Reactiva de la cabecera y los condensadores"),
        "kvar/kW", (-0.1, 1.1),
        source="judgement", cause=c.REACTIVE, layer="head", if_low=c.CHECK_HEAD_KVAR, unless=(*_LOAD, "kvar"),
    ),
    # Load against the equipment
    "mean_load_kw": Quantity(Text("Mean load", "Carga media"), "kW"),
    "kva_per_customer": Quantity(
        Text("Transformer rating for each LV customer", "Potencia de transformador por cliente de BT"),
        "kVA", (0.2, 60), (0.05, 500),
        source="networks", cause=c.RATINGS, layer="transformers", remedies=_KVA_UNITS, if_low=c.CHECK_KVA,
    ),
    "mean_load_pct": Quantity(
        Text("Mean load of the transformers", "Carga media de los transformadores"),
        "%", (1.5, 100), (0.5, 150),
        source="networks", cause=c.TRANSFORMER_LOAD, layer="transformers", if_low=c.CHECK_LOAD_AND_RATINGS,
        unless=(*_LOAD, "kva"),
    ),
    "transformer_load_pct": Quantity(
        Text("Its mean load over its rating", "Su carga media sobre su potencia"), "%", (0, 110), (0, 150),
        source="physics", cause=c.TRANSFORMER_LOAD, layer="transformers", if_high=c.CHECK_LOAD,
        unless=(*_LOAD, "kva"), of_elements=True,
    ),
    "mean_current_a": Quantity(
        Text("Mean current of the whole load", "Corriente media de toda la carga"), "A", (0.1, 2000), (0.02, 6000),
        source="honduras", cause=c.BILLS, layer="sources", if_low=c.CHECK_LOAD_AND_KV,
        unless=(*_LOAD, "kv", "transformer_load"),
    ),
    # The solved losses
    "meter_w": Quantity(
        Text("Consumption of each meter", "Consumo de cada medidor"), "W", (0.2, 10), (0, 50),
        source="honduras", cause=c.LOSSES, layer="study", if_low=c.CHECK_METER_W,
    ),
    "technical_pct": Quantity(
        Text("Losses without meters, over energy in", "Pérdidas sin medidores, sobre lo ingresado"),
        "%", (0.05, 15), (0.01, 30),
        source="honduras", cause=c.LOSSES, layer="sources", if_low=c.CHECK_EVERYTHING,
        unless=(*_LOAD, "lengths", "conductor", "kv", "kva", "kvar", "transformer_losses", "transformer_load"),
    ),
}  # fmt: skip
