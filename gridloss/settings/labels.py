"""The keys of the shared sections, as a form names and explains them."""

from gridloss.settings.accept import Acceptance
from gridloss.settings.demand import DemandSettings, LoadModel, Measurements, Period
from gridloss.settings.label import KeyLabel, Labels
from gridloss.settings.map import MapSettings
from gridloss.settings.network import Edit, NetworkSettings
from gridloss.settings.source import Options, Source
from gridloss.text import Text

DEPTHS = {
    "mv": Text("MV only", "Solo MT"),
    "transformers": Text("MV and transformers", "MT y transformadores"),
    "lv": Text("MV and LV", "MT y BT"),
}

LABELS: Labels = {
    Period: {
        "start": KeyLabel(
            "First day | If empty, the period is that of the head measurements.",
            "Primer día | Si se deja vacío, el período es el de las mediciones de cabecera.",
            main=True,
        ),
        "end": KeyLabel(
            "Last day | It is included in the period.", "Último día | Se incluye en el período.", main=True
        ),
        "holidays": KeyLabel(
            "Further holidays | Dates that count as Sundays, beside the country's. Write them as 2025-09-18; "
            "2025-09-19.",
            "Otros feriados | Fechas que cuentan como domingo, además de las del país. Escríbalas como 2025-09-18; "
            "2025-09-19.",
        ),
        "timezone": KeyLabel(
            "Time zone | Such as America/Santiago. If empty, the country's. With none, times stay as written.",
            "Zona horaria | Como America/Santiago. Si se deja vacía, la del país. Con none, las horas quedan como "
            "están escritas.",
        ),
    },
    NetworkSettings: {
        "depth": KeyLabel(
            "Depth | How far down the network is solved.",
            "Profundidad | Hasta dónde se resuelve la red.",
            choices=DEPTHS,
            main=True,
        ),
        "feeders": KeyLabel(
            "Feeders | Those to study, separated by semicolons. If empty, all.",
            "Alimentadores | Los que se estudian, separados por punto y coma. Si se deja vacío, todos.",
            main=True,
        ),
        "bad_feeders": KeyLabel(
            "Feeders with errors | Whether one of them stops the whole study.",
            "Alimentadores con errores | Si uno de ellos detiene todo el estudio.",
            choices={
                "refuse": Text("Stop the study", "Detener el estudio"),
                "skip": Text("Solve the others", "Resolver los demás"),
            },
            main=True,
        ),
        "loops": KeyLabel(
            "Loops | What to do with the loops in the layers. A model's are always kept.",
            "Anillos | Qué hacer con los anillos de las capas. Los de un modelo siempre se mantienen.",
            choices={"open": Text("Open them", "Abrirlos"), "keep": Text("Solve them closed", "Resolverlos cerrados")},
            main=True,
        ),
        "snap_m": KeyLabel(
            "Joining distance | Line ends that are this close are one node.",
            "Distancia de unión | Los extremos de línea así de cercanos son un mismo nodo.",
            "m",
            main=True,
        ),
        "attach_m": KeyLabel(
            "Attaching distance | The furthest that an element may be from the network that supplies it.",
            "Distancia de conexión | Lo más lejos que puede estar un elemento de la red que lo alimenta.",
            "m",
            main=True,
        ),
        "frequency_hz": KeyLabel(
            "Frequency | If empty, the country's.", "Frecuencia | Si se deja vacía, la del país.", "Hz"
        ),
        "crs": KeyLabel(
            "Reference system | For layers that state none, such as EPSG:32719.",
            "Sistema de referencia | Para las capas que no indican uno, como EPSG:32719.",
        ),
        "engine": KeyLabel(
            "Solver | pandapower solves the same study balanced, and more slowly.",
            "Motor de cálculo | pandapower resuelve el mismo estudio equilibrado, y es más lento.",
            choices={"auto": Text("Automatic", "Automático"), "pandapower": Text("pandapower", "pandapower")},
        ),
        "shapes": KeyLabel(
            "Use the model's load shapes | If off, a model's loads and generators keep their snapshot power.",
            "Usar las curvas del modelo | Si se apaga, las cargas y los generadores de un modelo mantienen su "
            "potencia fija.",
        ),
        "path": KeyLabel(
            "Model or file of layers | A GeoPackage, a folder, a BDGD, or a model of OpenDSS, PowerFactory or "
            "pandapower.",
            "Modelo o archivo de capas | Un GeoPackage, una carpeta, una BDGD, o un modelo de OpenDSS, PowerFactory o "
            "pandapower.",
        ),
        "sources": KeyLabel("Sources | The head of each feeder.", "Fuentes | La cabecera de cada alimentador."),
        "lines": KeyLabel("Lines | MV and LV lines, and service drops.", "Líneas | Líneas de MT y BT, y acometidas."),
        "conductors": KeyLabel(
            "Conductors | Your own impedances and ratings, by conductor.",
            "Conductores | Sus propias impedancias y capacidades, por conductor.",
        ),
        "structures": KeyLabel(
            "Structures | Where the wires hang on each kind of pole.",
            "Estructuras | La posición de los conductores en cada tipo de poste.",
        ),
        "transformers": KeyLabel(
            "Transformers | The distribution transformers.", "Transformadores | Los transformadores de distribución."
        ),
        "switches": KeyLabel(
            "Switches | Switches and fuses, open or closed.",
            "Interruptores | Interruptores y fusibles, abiertos o cerrados.",
        ),
        "regulators": KeyLabel("Regulators | The voltage regulators.", "Reguladores | Los reguladores de tensión."),
        "capacitors": KeyLabel("Capacitors | The capacitor banks.", "Condensadores | Los bancos de condensadores."),
        "customers": KeyLabel(
            "Customers | Each customer's place and bills.", "Clientes | La ubicación y la facturación de cada cliente."
        ),
        "generators": KeyLabel(
            "Generators | The plants connected to the network.", "Generadores | Las centrales conectadas a la red."
        ),
        "nodes": KeyLabel(
            "Nodes | Their coordinates, for layers that have none.",
            "Nodos | Sus coordenadas, para las capas que no las tienen.",
        ),
        "edits": KeyLabel(
            "Changes to the network | Made after reading. Your files stay as they are.",
            "Cambios en la red | Se hacen después de leer. Sus archivos quedan como están.",
        ),
    },
    Edit: {
        "layer": KeyLabel(
            "Layer | Its name in the study, such as lines or switches.",
            "Capa | Su nombre en el estudio, como lines o switches.",
            main=True,
        ),
        "where": KeyLabel(
            "Elements | Those whose columns have these values, such as id = L12. If empty, all.",
            "Elementos | Los que tienen estos valores en sus columnas, como id = L12. Si se deja vacío, todos.",
            main=True,
        ),
        "set": KeyLabel(
            "New values | Such as conductor = 4/0 ACSR.", "Valores nuevos | Como conductor = 4/0 ACSR.", main=True
        ),
        "add": KeyLabel(
            "New element | Its columns, such as id = C1; node = N5; kvar = 300.",
            "Elemento nuevo | Sus columnas, como id = C1; node = N5; kvar = 300.",
        ),
        "remove": KeyLabel(
            "Remove the elements | They are taken out of the layer.", "Quitar los elementos | Se sacan de la capa."
        ),
        "crs": KeyLabel(
            "Reference system | That of the new element's coordinates.",
            "Sistema de referencia | El de las coordenadas del elemento nuevo.",
        ),
    },
    DemandSettings: {
        "curves": KeyLabel(
            "Daily curves | They spread each bill over its hours. If empty, the study's own or generic ones.",
            "Curvas diarias | Reparten cada factura entre sus horas. Si se deja vacío, las del estudio o las "
            "genéricas.",
            main=True,
        ),
        "power_factor": KeyLabel(
            "Power factor | For customers that give none.",
            "Factor de potencia | Para los clientes que no indican uno.",
            main=True,
        ),
        "allocate": KeyLabel(
            "Share the demand by | If empty, by bills, or by rating where there are no customers.",
            "Repartir la demanda según | Si se deja vacío, según las facturas, o según los kVA si no hay clientes.",
            choices={"energy": Text("Bills", "Facturas"), "kva": Text("Transformer rating", "kVA del transformador")},
            main=True,
        ),
        "unbilled": KeyLabel(
            "Unbilled energy goes to | Who takes what the head measures beyond the bills.",
            "La energía no facturada va a | Quién toma lo que la cabecera mide por sobre las facturas.",
            choices={
                "all": Text("All customers", "Todos los clientes"),
                "lv": Text("LV customers", "Los clientes de BT"),
            },
            main=True,
        ),
        "load_model": KeyLabel(
            "Loads that follow the voltage | What is left of these shares is constant power.",
            "Cargas que siguen la tensión | Lo que resta de estas fracciones es potencia constante.",
        ),
        "hold": KeyLabel(
            "Hold the base study's loads | Only for a scenario: its loads stay as they were matched in the base study.",
            "Mantener las cargas del estudio base | Solo para un escenario: sus cargas quedan como se ajustaron en el "
            "estudio base.",
        ),
    },
    LoadModel: {
        "z": KeyLabel(
            "Constant impedance | Its share of the load, from 0 to 1.",
            "Impedancia constante | Su fracción de la carga, de 0 a 1.",
            "pu",
            main=True,
        ),
        "i": KeyLabel(
            "Constant current | Its share of the load, from 0 to 1.",
            "Corriente constante | Su fracción de la carga, de 0 a 1.",
            "pu",
            main=True,
        ),
    },
    Measurements: {
        "head": KeyLabel(
            "Feeder heads | Power, and optionally voltage, through time at each head.",
            "Cabeceras | La potencia, y si se tiene la tensión, a lo largo del tiempo en cada cabecera.",
            main=True,
        ),
        "head_energy": KeyLabel(
            "Monthly energy at the heads | For feeders that have no series.",
            "Energía mensual en las cabeceras | Para los alimentadores que no tienen una serie.",
            main=True,
        ),
        "network_meters": KeyLabel(
            "Meters in the network | The readings of meters at transformers, switches or lines.",
            "Medidores en la red | Las lecturas de los medidores en transformadores, interruptores o líneas.",
            main=True,
        ),
        "generation": KeyLabel(
            "Generation | Each plant's output through time.",
            "Generación | La inyección de cada central a lo largo del tiempo.",
            main=True,
        ),
        "customers": KeyLabel(
            "Metered customers | The series of the customers that have one.",
            "Clientes con medición horaria | Las series de los clientes que tienen una.",
            main=True,
        ),
        "exclusions": KeyLabel(
            "Hours to leave out | Spans of time that stay out of the FR matrix.",
            "Horas que se excluyen | Lapsos que quedan fuera de la matriz de FR.",
            main=True,
        ),
    },
    MapSettings: {
        "tiles": KeyLabel(
            "Address of the tiles | With {z}, {x} and {y} for the zoom, the column and the row.",
            "Dirección de las teselas | Con {z}, {x} e {y} para el zoom, la columna y la fila.",
            main=True,
        ),
        "attribution": KeyLabel(
            "Attribution | The credit that their provider asks for.",
            "Atribución | El crédito que pide su proveedor.",
            main=True,
        ),
    },
    Acceptance: {
        "code": KeyLabel("Finding | Its code.", "Hallazgo | Su código.", main=True),
        "reason": KeyLabel(
            "Reason | Why the warning may stand. The calculation record keeps it.",
            "Motivo | Por qué la advertencia puede quedar. La memoria de cálculo lo conserva.",
            main=True,
        ),
        "feeder": KeyLabel(
            "Feeders | Only in these. If empty, in all.", "Alimentadores | Solo en estos. Si se deja vacío, en todos."
        ),
        "id": KeyLabel("Elements | Only these. If empty, all.", "Elementos | Solo estos. Si se deja vacío, todos."),
    },
    Options: {
        "path": KeyLabel("File | In the study's folder.", "Archivo | En la carpeta del estudio.", main=True),
        "layer": KeyLabel("Layer | If the file has several.", "Capa | Si el archivo tiene varias.", main=True),
        "sheet": KeyLabel("Sheet | If the workbook has several.", "Hoja | Si el libro tiene varias.", main=True),
        "columns": KeyLabel(
            "Columns | Our name and yours, such as kwh = CONSUMO; id = NIS.",
            "Columnas | Nuestro nombre y el suyo, como kwh = CONSUMO; id = NIS.",
            main=True,
        ),
        "units": KeyLabel(
            "Units | Of each column, such as length_m = km.",
            "Unidades | De cada columna, como length_m = km.",
            main=True,
        ),
        "values": KeyLabel(
            "Fixed values | For columns that the file lacks, such as kv = 23.",
            "Valores fijos | Para las columnas que faltan en el archivo, como kv = 23.",
        ),
        "codes": KeyLabel(
            "Codes | What your codes mean, by column.", "Códigos | Qué significan sus códigos, por columna."
        ),
        "skip": KeyLabel(
            "Rows to skip | Those that have these values, such as ESTADO = retirado.",
            "Filas que se omiten | Las que tienen estos valores, como ESTADO = retirado.",
        ),
        "crs": KeyLabel(
            "Reference system | If the file states none, such as EPSG:32719.",
            "Sistema de referencia | Si el archivo no indica uno, como EPSG:32719.",
        ),
        "encoding": KeyLabel(
            "Encoding | Such as utf-8 or cp1252. If empty, it is detected.",
            "Codificación | Como utf-8 o cp1252. Si se deja vacía, se detecta.",
        ),
        "decimal": KeyLabel(
            "Decimal mark | If empty, it is detected.",
            "Separador decimal | Si se deja vacío, se detecta.",
            choices={".": Text("Point", "Punto"), ",": Text("Comma", "Coma")},
        ),
        "date_order": KeyLabel(
            "Order of dates | If empty, it is detected.",
            "Orden de las fechas | Si se deja vacío, se detecta.",
            choices={
                "dmy": Text("Day, month, year", "Día, mes, año"),
                "mdy": Text("Month, day, year", "Mes, día, año"),
                "ymd": Text("Year, month, day", "Año, mes, día"),
            },
        ),
        "stamp": KeyLabel(
            "Each time marks | Which end of its interval a reading is dated by.",
            "Cada hora marca | Con qué extremo de su intervalo se fecha una lectura.",
            choices={"start": Text("The start", "El inicio"), "end": Text("The end", "El final")},
        ),
        "timezone": KeyLabel(
            "Time zone | That of the file's times, such as UTC-4. If empty, the study's.",
            "Zona horaria | La de las horas del archivo, como UTC-4. Si se deja vacía, la del estudio.",
        ),
        "suspect": KeyLabel(
            "Suspect readings | What to do with those that look like a meter's fault.",
            "Lecturas sospechosas | Qué hacer con las que parecen una falla del medidor.",
            choices={"keep": Text("Keep them", "Conservarlas"), "drop": Text("Drop them", "Descartarlas")},
        ),
        "join": KeyLabel(
            "Join by id | The file adds columns to the elements of another, and no elements.",
            "Unir por id | El archivo agrega columnas a los elementos de otro, y no agrega elementos.",
        ),
        "rows": KeyLabel(
            "Rows | A small table written in the study, in place of a file.",
            "Filas | Una tabla pequeña escrita en el estudio, en lugar de un archivo.",
        ),
        "guessed": KeyLabel(
            "Guesses to confirm | Each gives a warning until you delete it here.",
            "Suposiciones por confirmar | Cada una da una advertencia hasta que usted la borre de aquí.",
        ),
    },
    Source: {
        "files": KeyLabel(
            "Files that are read differently | Each takes the options above, unless it has its own.",
            "Archivos que se leen de otro modo | Cada uno toma las opciones de arriba, salvo que tenga las suyas.",
        ),
    },
}
