"""What people call our columns and values, in Spanish, Portuguese and English.

Case, accents, punctuation, a unit after the name and small words such as "de" do not count when these are compared.
"""

from gridloss.columns.spec import words

_HEADERS = {
    "id": "codigo cod_id cod identificador code rotulo placemark",
    "feeder": "alimentador circuito alim nombre_alimentador id_alimentador cod_alimentador cod_alim id_alim ctmt",
    "node": "nodo no_conexao nudo barra bus id_nodo pac",
    "from_node": "nodo_inicial nodo_inicio nodo_ini nodo_origen nodo_desde nodo_1 nodo_i bus_1 from_bus pac_1",
    "to_node": "nodo_final nodo_fin nodo_destino nodo_hasta nodo_2 nodo_j nodo_f bus_2 to_bus pac_2",
    "phases": "fases fase phase faseo faseamento fas_con fases_conexion num_fases n_fases numero_fases nro_fases",
    "conductor": "condutor calibre conductor_fase calibre_fase tipo_conductor cod_conductor cable cabo bitola seccion "
    "cod_cond tipo_cond tip_cnd gauge",
    "neutral": "neutro conductor_neutro calibre_neutro",
    "structure": "estructura estrutura disposicion",
    "level": "nivel nivel_tension nivel_tensao voltage_level gru_ten nivel_voltaje",
    "length_m": "longitud largo comprimento comp extension long",
    "r_ohm_km": "r1 resistencia resistance",
    "x_ohm_km": "x1 reactancia reatancia reactance",
    "max_a": "ampacidad ampacidade ampacity corriente_maxima corriente_nominal i_max i_nom",
    "kva": "potencia_nominal pot_nom potencia capacidad capacidade rating kva_nom kva_nominal pot cap sn",
    "connection": "conexion conexao ligacao grupo_conexion tipo_conexion",
    "kv_lv": "tension_secundaria tension_secundario tensao_secundaria voltaje_secundario tension_bt tension_sec "
    "tens_sec kv_sec kv_bt kv_secundario v_sec v_bt volt_sec ten_sec ten_lin_se",
    "no_load_w": "perdidas_vacio perdidas_fierro perdidas_hierro perdidas_nucleo perdas_ferro perdas_vazio perd_vacio "
    "perd_fe per_fer p_fe p_vacio p0 no_load_loss",
    "load_loss_w": "perdidas_carga perdidas_cobre perdas_cobre perdas_carga perd_carga perd_cu p_cu p_carga",
    "x_pct": "reactancia reatancia xhl xcc",
    "tap": "derivacion toma",
    "private": "privado particular",
    "closed": "cerrado fechado estado_normal estado p_n_ope posicion state status abierto aberto open",
    "v_set_pu": "consigna tension_consigna v_consigna v_reg ten_reg v_ref set_point",
    "on_time": "hora_conexion hora_encendido hora_entrada",
    "off_time": "hora_desconexion hora_apagado hora_salida",
    "class": "clase classe tipo_cliente tipo_consumidor categoria sector tarifa",
    "curve": "curva tipo_curva tipologia perfil tip_cc",
    "transformer": "transformador trafo id_transformador id_trafo cod_transformador cod_trafo id_td cod_td uni_tr_mt",
    "technology": "tecnologia fuente fonte",
    "power_factor": "factor_potencia fator_potencia fp fdp pf cos_phi cos_fi",
    "day_type": "tipo_dia tip_dia dia day",
    "mean": "media promedio valor value",
    "std": "desviacion desviacion_estandar desvio desvio_padrao",
    "time": "fecha_hora data_hora date_time timestamp marca_tiempo estampa_tiempo instante tiempo fecha_lectura "
    "fecha_medicion inicio_intervalo interval_start hora_inicio",
    "start": "inicio fecha_inicio fecha_hora_inicio data_inicio desde from start_time start_date",
    "end": "fin fim fecha_fin fecha_hora_fin data_fim termino fecha_termino hasta ate to end_time end_date",
    "reason": "motivo causa razon descripcion observacion",
    "month": "mes periodo fecha data date period ano_mes mes_ano competencia referencia mes_referencia",
    "year": "ano anio",
    "p_kw": "potencia_activa potencia_ativa active_power pot_activa pot_act activa ativa potencia power demanda demand "
    "p_total energia_activa energia_ativa energia energy valor value",
    "q_kvar": "potencia_reactiva potencia_reativa reactive_power pot_reactiva pot_react reactiva reativa reactivos "
    "reactivo q_total energia_reactiva energia_reativa reactive_energy",
    "v_kv": "tension voltaje tensao voltage u",
    "v_pu": "tension voltaje tensao voltage u",
    "i_a": "corriente corrente current intensidad amperaje",
    "kwh": "energia_activa energia_ativa energia energy consumo activa",
    "kvarh": "energia_reactiva energia_reativa reactiva reactive_energy",
    "kw": "potencia_activa",
    "kvar": "potencia_reactiva",
}
ALIASES = {name: words(text) for name, text in _HEADERS.items()}

# A time under one of these headers marks the end of its interval.
END_STAMPS = words("fin_intervalo fim_intervalo interval_end hora_fin hora_fim hora_final hour_ending fecha_hora_fin")
ALIASES["time"] += END_STAMPS

# A time may come in parts: a date or its three numbers, then an hour, then a minute.
TIME_PARTS = {
    "date": words("fecha data date fecha_lectura fecha_medicion dia day"),
    "year": words("ano anio year"),
    "month": words("mes month"),
    "day": words("dia day"),
    "hour": (*words("hora hour time horario hr hora_lectura hora_inicio"), *END_STAMPS, *words("periodo intervalo")),
    "minute": words("minuto minute min"),
}
# The month of a bill, where each has a row; and the three columns of a historian's export.
BILL_MONTH = words("mes month periodo period mes_facturacion periodo_facturacion mes_consumo ano_mes mes_ano mes_ref")
BILLED_ENERGY = words(
    "consumo_facturado consumo_faturado energia_facturada energia_faturada facturado facturados facturada faturado "
    "billed billed_energy consumo_mensual consumo_mensal consumo_mes consumo_periodo consumo_bimestral consumo_activo "
    "consumo_ativo consumo_activa consumo_total consumo_medido consumo_energia consumption usage consumo_kwh"
)
TAG_PARTS = {
    "tag": words("tag tag_name variable variavel senal magnitud grandeza parametro canal"),
    "value": words("valor value"),
    "unit": words("unidad unidade unit units unidades"),
}
# Words that add nothing to the name of a measured quantity: "Potencia activa total".
QUALIFIERS = words("total tot trifasica trifasico trif promedio prom media avg neta neto net real barra linea")
# Words that name one of a meter's two directions: from the network, into it, or as the meter is wired.
DRAWN = words(
    "consumo consumida consumido consumption consumed retiro retiros retirada retirado import imp imported importada "
    "importado importacion importacao compra comprada"
)
FED_IN = words(
    "inyeccion inyecciones inyectada inyectado iny injetada injetado injecao injection injected export exp exported "
    "exportada exportado exportacion exportacao excedente excedentes venta vendida"
)
GENERATED = words("generacion generada generado geracao gerada generation generated produccion producao")
FORWARD = words("del delivered directa direta forward fwd ind inductiva indutiva")
DIRECTIONS = (
    *DRAWN,
    *FED_IN,
    *GENERATED,
    *FORWARD,
    *words("rec received inversa reversa reverse rev cap capacitiva fornecida recebida"),
    *words("entregada entregado entregados recibida recibido recibidos"),
)
# The words of active power and energy, and those of what else a meter records.
ACTIVE = words("activa activo ativa ativo active act energia energy ener potencia pot power demanda demand p ea")
OTHER_QUANTITIES = words(
    "voltaje voltajes voltage volt tension tensao vrms vll vln corriente corrente current amperaje intensidad irms "
    "fp pf fdp cos cosphi cosfi factor fator reactiva reactivo reactivos reativa reativo reactive react aparente "
    "apparent kvar kvarh kva kvah frecuencia frequencia frequency freq hz thd thdv thdi angulo angle temperatura "
    "temperature temp irradiancia irradiance radiacion desbalance flicker"
)
# A current or voltage given for each phase is their mean, and a power their sum.
AVERAGED = ("i_a", "v_kv")
PER_PHASE = {
    **{
        name: [tuple(stem + phase for phase in phases) for stem in words(stems) for phases in ("abc", "rst")]
        for name, stems in (("p_kw", "p pfase potenciafase"), ("q_kvar", "q qfase"))
    },
    "i_a": [
        tuple(stem + phase for phase in phases)
        for stem in words("i ifase corriente corrientef corrientefase corrente correntefase current")
        for phases in ("abc", "rst", "123")
    ],
    "v_kv": [
        tuple(stem + pair for pair in words(pairs))
        for stem in words("v u tension voltaje tensao voltage")
        for pairs in ("ab bc ca", "rs st tr", "12 23 31")
    ],
}

_X = words("x lon longitud longitude long lng este leste easting coord_x coordenada_x x_coord utm_x utm_este point_x")
_Y = words("y lat latitud latitude norte northing coord_y coordenada_y y_coord utm_y utm_norte point_y")
_FIRST, _LAST = words("1 ini inicio inicial origen desde from start i"), words("2 fin final destino hasta to end f")
# The columns that place the rows of a CSV file or a sheet: a point, a line's two ends, or well-known text.
COORDINATES = {
    "x": _X,
    "y": _Y,
    **{
        axis + number: tuple(name for word in names for end in ends for name in (f"{word}_{end}", f"{end}_{word}"))
        for number, ends in (("1", _FIRST), ("2", _LAST))
        for axis, names in (("x", _X), ("y", _Y))
    },
    "wkt": words("wkt geometry geom geometria the_geom wkt_geom shape"),
}

MONTH_NAMES = (
    words("ene enero jan janeiro january"),
    words("feb febrero fev fevereiro february"),
    words("mar marzo marco march"),
    words("abr abril apr april"),
    words("may mayo mai maio"),
    words("jun junio junho june"),
    words("jul julio julho july"),
    words("ago agosto aug august"),
    words("sep sept set septiembre setiembre setembro september"),
    words("oct octubre out outubro october"),
    words("nov noviembre novembro november"),
    words("dic diciembre dez dezembro dec december"),
)
MONTHS = {name: number for number, names in enumerate(MONTH_NAMES, start=1) for name in names}
# What may stand beside the month in the header of kwh_01 or kw_01.
MONTHLY_STEMS = {"kwh": ("", *words("consumo cons energia ene mes c e m")), "kw": words("demanda dem potencia pot")}

_VALUES = {
    "mv": "mt media media_tension media_tensao medium_voltage primario primaria",
    "lv": "bt baja baja_tension baixa baixa_tensao low_voltage secundario secundaria",
    "primary": "primario primaria mt mv at hv alta media media_tension",
    "secondary": "secundario secundaria bt lv baja baixa baja_tension",
    "transformer": "transformador trafo",
    "switch": "seccionador reconectador interruptor religador chave recloser",
    "regulator": "regulador",
    "line": "linea tramo linha trecho",
    "substation": "subestacion subestaciones subestacao se s_e ssee at_mt hv_mv subestacion_at_mt",
    "drop": "acometida empalme ramal ramal_ligacao service service_drop",
    "dyn": "delta_estrella triangulo_estrella delta_estrela triangulo_estrela delta_wye",
    "ynyn": "estrella_estrella estrela_estrela wye_wye",
    "dd": "delta_delta triangulo_triangulo",
    "yd": "estrella_delta estrella_triangulo estrela_delta estrela_triangulo wye_delta",
    "ynd": "estrella_aterrizada_delta estrela_aterrada_delta grounded_wye_delta",
    "AC": "ca",
    "single": "single_phase monofasico_2_hilos monofasico_bifilar",
    "split": "split_phase centre_tapped center_tapped center_tap toma_central punto_medio derivacion_central trifilar "
    "monofasico_3_hilos monofasico_trifilar monofasico_tres_fios",
    "open_wye": "estrella_abierta estrela_aberta y_abierta open_wye_open_delta estrella_abierta_delta_abierta "
    "open_delta delta_abierta delta_abierto delta_aberto",
    "wye": "y estrella estrela star",
    "open_delta": "delta_abierta delta_abierto delta_aberto triangulo_abierto da",
    "closed_delta": "delta_cerrada delta_cerrado delta_fechado triangulo_cerrado df",
    "regulate": "regula regular",
    "neutral": "neutro",
    "weekday": "laboral laborable habil dia_habil dia_laboral util dia_util du semana lunes_viernes workday",
    "saturday": "sabado sab sa sat",
    "sunday": "domingo dom do sun domingo_festivo domingo_feriado",
    "sampled": "muestreado",
    "outsized": "desproporcionado",
    "hourly": "horario",
    "few": "pocos",
    "energy": "energia",
    "demand": "potencia demanda",
    "nameplate": "placa",
    "substitute": "suplente sustituto reemplazo",
    "lighting": "alumbrado alumbrado_publico ap aapp ip iluminacion iluminacion_publica iluminacao iluminacao_publica "
    "luminaria luminarias street_light street_lights street_lighting public_lighting",
    "residential": "residencial res domiciliario domiciliaria domestico domestica domestic",
    "solar": "fotovoltaica fotovoltaico solar_fotovoltaica solar_fv fv pv ufv photovoltaic",
    "hydro": "hidro hidraulica hidroelectrica hidreletrica minihidro pasada hidro_pasada cgh pch uhe",
    "wind": "eolica eolico eol",
    "operating": "conectado conectada operando operacion en_operacion en_servicio connected "
    "en_pruebas puesta_en_servicio en_puesta_en_servicio",
    "construction": "construccion en_construccion declarado_en_construccion under_construction",
    "approved": "icc con_icc icc_vigente icc_conforme aprobado aprobada with_icc expected "
    "icc_aprobado icc_emitido con_icc_vigente",
    "applied": "scr scr_en_espera en_espera en_estudio scr_en_estudio waiting under_study "
    "sin_icc en_tramite icc_en_tramite scr_admisible scr_ingresada",
    "withdrawn": "desistido desistida descartado descartada retirado retirada icc_vencido "
    "con_icc_vencido icc_no_vigente icc_caducado vencido caducado rechazado rechazada scr_rechazada inadmisible",
    "inverter": "inversor inversores",
    "synchronous": "sincrona sincrono sincronica sincronico",
    "induction": "induccion asincrona asincrono asincronica asincronico asynchronous",
    "doubly_fed": "doblemente_alimentada doblemente_alimentado dfig",
    "fuse": "fusible desconectador_fusible fusivel chave_fusivel",
    "recloser": "reconectador religador",
    "breaker": "interruptor disjuntor circuit_breaker",
    "disconnector": "desconectador seccionador seccionalizador cuchilla desconectador_cuchilla seccionadora",
}
SYNONYMS = {value: words(text) for value, text in _VALUES.items()}
# The stages of a generator that has no output to give.
NOT_RUNNING = ("construction", "approved", "applied", "withdrawn")
# Free text in which these values mean something to gridloss.
KNOWN_VALUES = {
    "class": ("lighting", "residential"),
    "technology": ("solar", "hydro", "wind"),
    "stage": ("operating", *NOT_RUNNING),
    "machine": ("inverter", "synchronous", "induction", "doubly_fed"),
    "device": ("fuse", "recloser", "breaker", "disconnector"),
}

YES = words("true t yes y 1 si s sim verdadero verdadeiro v x")
NO = words("false f no n 0 nao falso")
# Who owns a transformer.
PRIVATE = words("private privado privada particular tercero terceros terceiro terceiros cliente")
UTILITY = words("utility empresa distribuidora compania concesionaria concessionaria publico publica")
CLOSED = words(
    "closed close c nc nf on cerrado cerrada fechado fechada normalmente_cerrado normalmente_cerrada "
    "normalmente_fechado normalmente_fechada normally_closed"
)
OPEN = words(
    "open o a na off abierto abierta aberto aberta normalmente_abierto normalmente_abierta normalmente_aberto "
    "normalmente_aberta normally_open is_open"
)
PHASE_COUNTS = {
    "1": words("monofasico monofasica mono monof singlephase"),
    "2": words("bifasico bifasica bi bif twophase"),
    "3": words("trifasico trifasica tri trif threephase"),
}
# What people, spreadsheets and SCADA historians write where there is no value.
NO_VALUE = (
    *words("- -- --- — – . ? na n/a n.a. nan null <null> <nulo> nulo none \\n nd n/d n.d. s/d s/i sd #n/a #n/d bad"),
    *("sin dato", "sin datos", "sem dado", "sem dados", "no data", "bad input", "i/o timeout", "comm fail"),
    *("not_available", "not available", "no_disponible", "no disponible", "nao disponivel", "não disponível"),
)
