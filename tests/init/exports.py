"""One synthetic network, in our own columns and as several utilities' systems would export it."""

from dataclasses import dataclass
from itertools import count

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

CRS = 32717
X, Y = 620_000, 9_760_000
KV = 13.8
MONTHS = ["ENE", "FEB", "MAR", "ABR", "MAY", "JUN", "JUL", "AGO", "SEP", "OCT", "NOV", "DIC"]


@dataclass
class Utility:
    """Two feeders that leave one substation. Each has a trunk, laterals, transformers, LV lines and customers."""

    nodes: pd.DataFrame
    lines: pd.DataFrame
    transformers: pd.DataFrame
    switches: pd.DataFrame
    customers: pd.DataFrame

    def points(self, nodes):
        return shapely.points(self.nodes.set_index("id").loc[nodes, ["x", "y"]].to_numpy())

    def spans(self, lines):
        return shapely.shortest_line(self.points(lines["from_node"]), self.points(lines["to_node"]))

    def level(self, level):
        return self.lines[self.lines["level"] == level]


def utility():
    random, numbers = np.random.default_rng(1), count(410_001)
    nodes, lines, transformers, switches, customers = [], [], [], [], []

    def node(x, y):
        nodes.append({"id": f"N{next(numbers)}", "x": X + x, "y": Y + y})
        return nodes[-1]

    def span(start, east, north, **columns):
        end = node(start["x"] - X + east, start["y"] - Y + north)
        ends = {"from_node": start["id"], "to_node": end["id"], "length_m": np.hypot(east, north)}
        lines.append({"id": f"L{next(numbers)}", **ends, **columns})
        return end

    for feeder, way in (("04AL11", 1), ("04AL12", -1)):
        pole = node(20 * way, 0)
        for step in range(8):
            trunk = {"feeder": feeder, "level": "mv", "phases": "ABC", "material": "ACSR"}
            pole = span(pole, 400 * way, 30, size="2/0" if step < 4 else "2", **trunk)
            end = span(pole, 0, 300, size="6", **trunk | {"material": "CU"})
            if step % 2:
                switch = {"from_node": pole["id"], "to_node": end["id"], "line": lines[-1]["id"], "closed": True}
                switches.append({"id": f"S{next(numbers)}", "feeder": feeder, **switch})
            secondary, name = node(end["x"] - X, end["y"] - Y), f"T{next(numbers)}"
            unit = {"from_node": end["id"], "to_node": secondary["id"], "kva": [45, 75, 112.5][step % 3]}
            transformers.append({"id": name, "feeder": feeder, **unit})
            for _ in range(2):
                secondary = span(secondary, 40, 5, size="1/0", **trunk | {"level": "lv", "material": "AAC"})
                for _ in range(4):
                    bill = {"transformer": name, "node": secondary["id"], "monthly": int(random.integers(150, 480))}
                    customers.append({"id": str(next(numbers)), "feeder": feeder, **bill})
    return Utility(*map(pd.DataFrame, (nodes, lines, transformers, switches, customers)))


def gis(path, geometry, layer=None, crs=CRS, **columns):
    path.parent.mkdir(parents=True, exist_ok=True)
    frame = pd.DataFrame({name: np.broadcast_to(cells, len(geometry)) for name, cells in columns.items()})
    gpd.GeoDataFrame(frame, geometry=list(geometry), crs=CRS).to_crs(crs).to_file(path, layer=layer)


def table(path, **columns):
    frame = pd.DataFrame({name: getattr(cells, "values", cells) for name, cells in columns.items()})
    frame.to_csv(path, index=False, sep=";", decimal=",")


def ours(net, folder):
    """The files of the study that every export must come to."""
    heads = net.lines.groupby("feeder", as_index=False).first()
    table(folder / "sources.csv", id=heads["feeder"], kv=KV, node=heads["from_node"])
    table(folder / "lines.csv", **net.lines, conductor=net.lines["size"] + " " + net.lines["material"])
    table(folder / "transformers.csv", **net.transformers)
    table(folder / "customers.csv", **net.customers, kwh=net.customers["monthly"] * 12)


def ecuador(net, folder):
    """The layers and fields of Ecuador's national model: coded phases and conductors, and meters at load points."""
    path, units, meters = folder / "sig.gpkg", net.transformers, net.customers
    names = net.lines["material"] + " #" + net.lines["size"]
    codes = {name: f"COO{number:04}" for number, name in enumerate(names.unique(), start=26)}
    for level, layer, volts in (("mv", "TramoDistribucionAereo", 13800), ("lv", "TramoBajaTensionAereo", 220)):
        lines = net.level(level)
        fields = {"ALIMENTADORID": lines["feeder"], "SUBTIPO": 3, "FASECONEXION": 7, "VOLTAJE": volts}
        wires = {"CODIGOCONDUCTORNEUTRO": "COO0027", "CODIGOCONDUCTORFASE": names[lines.index].map(codes)}
        gis(path, net.spans(lines), layer, OBJECTID=range(len(lines)), **fields, **wires, CONFIGURACIONCONDUCTORES="34")
    far = [shapely.LineString([(X, Y), (X, Y - 9000)])]
    gis(path, far, "TramoSubtransmisionAereo", VOLTAJE=69000, CODIGOCONDUCTORFASE="COO0026")
    gis(
        path, [shapely.Point(X, Y), shapely.Point(X, Y - 9000)], "Subestacion", NOMBRE=["Norte", "Sur"], VPRIMARIO=69000
    )
    gis(path, net.points(net.nodes["id"]), "EstructuraSoporte", CODIGOELEMENTO=net.nodes["id"], ALTURA=12)
    fields = {"ALIMENTADORID": units["feeder"], "FASECONEXION": 7, "VOLTAJE": 13800, "TRAFO": units["id"]}
    gis(path, net.points(units["from_node"]), "PuestoTransfDistribucion", **fields, POTENCIAKVA=units["kva"])
    fuses = shapely.line_interpolate_point(net.spans(net.switches), 1)
    gis(
        path, fuses, "PuestoSeccionadorFusible", ALIMENTADORID=net.switches["feeder"], POSICIONNORMAL_A=1, CORRIENTE=100
    )
    points = meters.drop_duplicates("node")
    gis(path, net.points(points["node"]), "PuntoCarga", GLOBALID="{" + points["node"] + "}", FASECONEXION=7)
    table(folder / "CONEXIONCONSUMIDOR.csv", PUNTOCARGAGLOBALID="{" + meters["node"] + "}", CODIGOUNICO=meters["id"])
    table(folder / "ATRIBUTOSCONSUMIDOR.csv", CODIGOUNICO=meters["id"], CLITOTDEU=12.5, CLIULTCONM=meters["monthly"])
    table(folder / "CATALOGOESTRUCTURA.csv", CODIGOESTRUCTURA=list(codes.values()), DESCRIPCIONCORTA=list(codes))


def colombia(net, folder):
    """Tables with no drawing: circuits, spans between nodes, nodes in degrees, and users by transformer."""
    lines, units, users = net.lines, net.transformers, net.customers
    places = gpd.GeoSeries(net.points(net.nodes["id"]), crs=CRS).to_crs(4326)
    table(folder / "apoyos.csv", COD_APOYO=net.nodes["id"], LONGITUD=places.x, LATITUD=places.y, ALTURA=12)
    table(folder / "circuitos.csv", COD_CIRCUITO=lines["feeder"].unique(), VOLT_NOMINAL=KV, SUBESTACION="EL PRADO")
    ends = {"APOYO_FIN": lines["to_node"], "APOYO_INI": lines["from_node"], "COD_CIRCUITO": lines["feeder"]}
    wires = {"CALIBRE": lines["size"], "TIPO_MAT": lines["material"]}
    table(folder / "tramos.csv", IUL=lines["id"], **ends, **wires, NIVEL_TENSION=lines["level"].map({"lv": 1, "mv": 2}))
    ends = {"NODO_PRI": units["from_node"], "NODO_SEC": units["to_node"]}
    table(folder / "TT2.csv", IUA=range(len(units)), COD_TRANSF=units["id"], **ends, CAP_NOMINAL=units["kva"])
    places = {"COD_CONEXION": users["transformer"], "APOYO": users["node"]}
    table(folder / "TC1.csv", NIU=users["id"], **places, ESTRATO=2, ALTITUD=1500)
    bills = pd.concat([users.assign(month=month) for month in range(1, 13)])
    table(folder / "TC2.csv", NIU=bills["id"], MES=bills["month"], CONSUMO=bills["monthly"])


def cryptic(net, folder):
    """Shapefiles whose names and fields say little, with old copies, streets, and a layer that lost its .prj."""
    units, users = net.transformers, net.customers
    for name, lines in (("capa1", net.level("mv")), ("capa2", net.level("lv")), ("capa1_old", net.level("mv")[:-3])):
        fields = {"NOM_CTO": lines["feeder"], "DSC_1": lines["material"] + " " + lines["size"], "FS": "RST"}
        gis(folder / f"{name}.shp", net.spans(lines), **fields, NT=lines["level"].map({"mv": "MT", "lv": "BT"}))
    gis(folder / "capa3.shp", net.points(units["from_node"]), ROT=units["id"], PN=units["kva"], H=12, KWH_MES=9000)
    gis(folder / "export.gpkg", net.points(units["from_node"]), crs=4326, ROT=units["id"], PN=units["kva"])
    gis(folder / "capa4.shp", net.points(users["node"]), NRO_SERV=users["id"], PADRE=users["transformer"], PN=75)
    (folder / "capa4.prj").unlink()
    gis(folder / "capa5.shp", [shapely.Point(X, Y).buffer(15)], V1=[66], V2=[KV])
    gis(folder / "capa6.shp", [shapely.LineString([(X, Y + 9), (X + 900, Y + 9)])], NOMBRE="Av. Central")
    for year, factor in ((2023, 0.5), (2024, 1)):
        table(folder / f"datos {year}.csv", SERV=users["id"], **dict.fromkeys(MONTHS, users["monthly"] * factor))


def by_feeder(net, folder):
    """A folder for each feeder, with overhead and underground apart. Transformers are called substations."""
    for feeder, lines in net.lines.groupby("feeder"):
        mv, lv = lines[lines["level"] == "mv"], lines[lines["level"] == "lv"]
        for name, part in (("MT_SUB", mv[:3]), ("MT_AEREA", mv[3:]), ("RED_BT", lv)):
            fields = {"ID": range(len(part)), "SECCION": part["size"], "MATERIAL": part["material"]}
            gis(folder / feeder / f"{name}.shp", net.spans(part), **fields, COD_SALIDA=feeder)
        units, users = (frame[frame["feeder"] == feeder] for frame in (net.transformers, net.customers))
        fields = {"COD_SED": units["id"], "POT_INST": units["kva"], "TENS_PRIM": KV}
        gis(folder / feeder / "Subestaciones.shp", net.points(units["from_node"]), **fields)
        fields = {"SUMINISTRO": users["id"], "COD_SED": users["transformer"], "CONS_PROM": users["monthly"]}
        gis(folder / feeder / "Suministros.shp", net.points(users["node"]), **fields)


def cyme(net, folder):
    """The MV part as CYME's tables: sections, their lines apart, and loads and switches by section."""
    lines, heads = net.level("mv"), net.lines.groupby("feeder", as_index=False).first()
    loaded = lines[lines["to_node"].isin(net.transformers["from_node"])]
    sheets = {
        "NODE": {"NodeID": net.nodes["id"], "CoordX": net.nodes["x"], "CoordY": net.nodes["y"]},
        "SOURCE": {"NetworkID": heads["feeder"], "NodeID": heads["from_node"], "DesiredVoltage": KV},
        "SECTION": {
            "SectionID": lines["id"],
            "FromNodeID": lines["from_node"],
            "ToNodeID": lines["to_node"],
            "Phase": "ABC",
        },
        "LINE CONFIGURATION": {
            "SectionID": lines["id"],
            "LineCableID": "K" + lines["material"],
            "Length": lines["length_m"],
            "Overhead": 1,
        },
        "LINE": {"ID": ["KACSR", "KCU"], "R1": [0.5, 1.4], "X1": [0.4, 0.45], "Amps": [270, 120]},
        "SWITCH SETTING": {"SectionID": net.switches["line"], "EqID": "SW600", "NormalStatus": "Closed"},
        "SPOT LOADS": {"SectionID": loaded["id"], "KW": 120.0, "KVAR": 40.0},
    }
    with pd.ExcelWriter(folder / "modelo.xlsx") as book:
        for name, columns in sheets.items():
            pd.DataFrame(columns).to_excel(book, sheet_name=name, index=False)
