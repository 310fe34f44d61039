"""Each kind of element gives the head's power and the loss that OpenDSS itself finds."""

from datetime import date

import numpy as np
import pytest

from tests.read.opendss.models import FEEDER, by_opendss, codes, read, run, write

WIRES = """
New Wiredata.Phase runits=km rac=0.55 gmrunits=mm gmrac=4 radunits=mm diam=10 normamps=230
New Linegeometry.Pole nconds=4 nphases=3 reduce=yes units=m
~ cond=1 wire=Phase units=m x=-1 h=9 cond=2 wire=Phase units=m x=0 h=9.5
~ cond=3 wire=Phase units=m x=1 h=9 cond=4 wire=Phase units=m x=0 h=7
"""
CASES = {
    "lines": WIRES
    + """
    New Line.Geometry bus1=b.3.1.2 bus2=c.3.1.2 geometry=Pole length=5000 units=ft
    New Linecode.Fifty nphases=2 basefreq=50 units=mi rmatrix=(1.3|0.2 1.3) xmatrix=(1.4|0.5 1.4) cmatrix=(400|-90 400)
    New Line.Backwards bus1=d.1.3 bus2=c.1.3 linecode=Fifty length=3 units=km
    New Line.Renumbered bus1=d.3 bus2=e.1 phases=1 r1=2 x1=1 r0=3 x0=2 length=1.5
    New Reactor.Series bus1=c bus2=f r=0.5 x=2
    New Capacitor.Series bus1=f bus2=g kv=0.5 kvar=250
    New Line.Switch bus1=g bus2=h switch=yes
    New Line.Double phases=6 bus1=h.1.2.3.1.2.3 bus2=i.1.2.3.1.2.3 length=9
    New Linegeometry.Unreduced nconds=4 nphases=3 cond=1 wire=Phase units=m x=-1 h=9 cond=2 wire=Phase x=0 h=9.5
    ~ cond=3 wire=Phase x=1 h=9 cond=4 wire=Phase x=0 h=7
    New Line.IdleNeutral bus1=i bus2=j geometry=Unreduced length=2 units=km
    New Load.j bus1=j.1 phases=1 kv=7.2 kw=400
    New Load.e bus1=e.1 phases=1 kv=7.2 kw=300
    New Load.h bus1=h kv=12.47 kw=1500
    """,
    "loops and open points": """
    New Line.Loop1 bus1=Head bus2=c linecode=Trunk length=1
    New Line.Loop2 bus1=c bus2=b linecode=Trunk length=3
    New Line.Disabled bus1=Head bus2=b linecode=Trunk length=0.1 enabled=no
    New Line.Cable bus1=b bus2=Head r1=0.2 x1=0.1 c1=400 c0=400 length=20 units=km
    Open Line.Cable 2
    New Line.Tie bus1=c bus2=b switch=yes
    New Swtcontrol.Tie switchedobj=Line.Tie state=open normal=open lock=yes
    New Line.OnePhaseOpen bus1=c bus2=d linecode=Trunk length=2
    Open Line.OnePhaseOpen 1 2
    New Load.c bus1=c.2 phases=1 kv=7.2 kw=500
    New Load.d bus1=d.1.3 phases=2 kv=12.47 kw=500
    """,
    "loads": """
    Edit Line.Main length=9
    New Load.Z bus1=b.1.2 phases=1 conn=delta kv=12 kw=300 model=2
    New Load.Motor bus1=b kv=12.47 kw=300 kvar=200 model=3 vminpu=0.8
    New Load.CVR bus1=b.3 phases=1 kv=7.2 kw=300 model=4 cvrwatts=0.8 cvrvars=3 vminpu=0.8
    New Load.I bus1=b conn=delta kv=13.2 kw=300 model=5
    New Load.FixedQ bus1=b kv=12.47 kw=100 kvar=90 model=6 vminpu=0.8
    New Load.FixedX bus1=b kv=12.47 kw=100 kvar=90 model=7 vminpu=0.8
    New Load.ZIP bus1=b.2.3 phases=1 kv=12.47 kw=300 model=8 zipv=(0.3 0.3 0.4 0.5 0.2 0.3 0.5)
    New Load.Open bus1=b.1.2.3 phases=2 conn=delta kv=12.47 kw=300
    New Load.Allocated bus1=b kv=12.47 xfkva=500 allocationfactor=0.4 pf=0.95
    New Load.Billed bus1=b kv=12.47 kwh=20000 status=exempt
    New Load.Fixed bus1=b kv=12.47 kva=200 pf=-0.9 status=fixed
    Set loadmult=0.8 year=3 %growth=5
    """,
    "transformers": """
    New Transformer.Lead buses=(b c) conns=(delta wye) kvs=(12.47 0.48) kvas=(500 400) taps=(1.025 0.975) xhl=5
    ~ %rs=(0.5 0.8) %noloadloss=0.3 %imag=1 leadlag=lead
    New Load.c bus1=c.1 phases=1 kv=0.277 kw=150
    New Transformer.StepUp buses=(d b) conns=(wye delta) kvs=(0.4 12.47) kvas=(300 300) xhl=4 %loadloss=1.2
    New Load.d bus1=d.2 phases=1 kv=0.23 kw=80
    New Transformer.Split phases=1 windings=3 buses=(b.1.2 e.1.0 e.0.2) kvs=(12.47 0.12 0.12) kvas=(50 50 50)
    ~ %rs=(0.6 1.2 1.2) xhl=2.04 xht=2.04 xlt=1.36 %noloadloss=0.2
    New Load.Leg bus1=e.1 phases=1 kv=0.12 kw=15
    New Load.Across bus1=e.1.2 phases=1 kv=0.24 kw=20
    New Transformer.Lighting like=Split buses=(b.1 f.2.0 f.0.3) kvs=(7.2 0.12 0.12)
    New Transformer.Power phases=1 buses=(b.2 f.3.1) kvs=(7.2 0.24) kvas=(25 25) xhl=2 %loadloss=1.5
    New Load.Pump bus1=f conn=delta kv=0.24 kw=30
    New Load.Lamp bus1=f.2 phases=1 kv=0.12 kw=10
    """,
    "three windings": """
    New Transformer.Three windings=3 buses=(b c d) conns=(wye wye delta) kvs=(12.47 4.16 2.4) kvas=(3000 3000 1000)
    ~ %rs=(0.4 0.5 0.9) xhl=6 xht=9 xlt=4 %noloadloss=0.2 taps=(1 1.02 1)
    New Load.c bus1=c.1 phases=1 kv=2.4 kw=600
    New Load.d bus1=d conn=delta kv=2.4 kw=500
    """,
    "neutral wire": """
    New Transformer.T buses=(b c.1.2.3.4) conns=(delta wye) kvs=(12.47 0.38) kvas=(150 150) xhl=3.5 %loadloss=1.4
    New Reactor.Earth phases=1 bus1=c.4 r=15 x=0
    New Linecode.Four nphases=4 units=km r1=0.6 x1=0.3 r0=0.9 x0=1.2 c1=0 c0=0
    New Line.Street bus1=c.1.2.3.4 bus2=d.1.2.3.4 linecode=Four length=0.1
    New Line.Drop phases=2 bus1=d.2.4 bus2=e.2.4 r1=1.5 x1=0.1 r0=1.5 x0=0.1 c1=0 c0=0 length=0.03 units=km
    New Load.House bus1=e.2.4 phases=1 kv=0.22 kw=20
    New Load.Shop bus1=d.1.2.3.4 kv=0.38 kw=50
    """,
    "regulators": """
    New Transformer.LTC buses=(b c) conns=(delta wye) kvs=(12.47 4.36) kvas=(5000 5000) xhl=7 %loadloss=0.8 numtaps=16
    New Regcontrol.LTC transformer=LTC winding=2 vreg=123 band=3 ptratio=20 ctprim=600 r=3 x=1 ptphase=2
    New Line.On bus1=c bus2=d linecode=Trunk length=1
    New Transformer.RegA phases=1 buses=(d.1 e.1) kvs=(2.4 2.4) kvas=(1000 1000) xhl=0.5 %loadloss=0.2 bank=Reg
    New Regcontrol.RegA transformer=RegA winding=2 vreg=124 band=2 ptratio=20 bus=f.1
    New Transformer.RegB like=RegA buses=(d.2 e.2) taps=(1 1.03)
    New Line.Bypass bus1=d.3 bus2=e.3 phases=1 switch=yes
    New Line.Far bus1=e bus2=f linecode=Trunk length=1
    New Load.f bus1=f kv=4.16 kw=1200 model=2
    """,
    "capacitors": """
    New Capacitor.Delta bus1=b conn=delta kv=13.2 kvar=300
    New Capacitor.Floating bus1=b bus2=b.4.4.4 kv=12.47 kvar=150
    New Capacitor.Steps bus1=b.2 phases=1 kv=7.2 numsteps=2 kvar=(100 50) states=(1 0)
    New Capacitor.Off bus1=b kv=12.47 kvar=900 states=(0)
    New Reactor.Shunt bus1=b kv=12.47 kvar=100
    New Capacitor.ByVolts bus1=b kv=12.47 kvar=600
    New Capcontrol.ByVolts capacitor=ByVolts element=Line.Main terminal=2 type=voltage onsetting=110 offsetting=115
    New Capacitor.ByKvar bus1=b kv=12.47 kvar=200 states=(0)
    New Capcontrol.ByKvar capacitor=ByKvar element=Line.Main type=kvar onsetting=50 offsetting=-400
    """,
    "generators": """
    New Generator.Hydro bus1=b kv=12.47 kw=2500 pf=-0.95
    New PVSystem.Roof bus1=b.1 phases=1 kv=7.2 kva=300 pmpp=330 irradiance=0.8 pf=0.9
    New Storage.Bank bus1=b kv=12.47 kwrated=200 kva=200 kwhrated=800 state=discharging
    Set genmult=0.9
    """,
    "two sources": """
    New Vsource.South bus1=c basekv=12.47 pu=1.01 angle=-0.2 r1=0.2 x1=0.8 r0=0.2 x0=0.8
    New Line.Tie bus1=c bus2=b linecode=Trunk length=3
    """,
}


@pytest.mark.parametrize("case", CASES)
def test_a_snapshot_is_as_in_opendss(tmp_path, case):
    master = write(tmp_path, FEEDER + CASES[case])
    result = run(master, shapes=False)
    head_kw, loss_kw = by_opendss(master)
    hourly = result.tables["hourly"]
    assert hourly["loss_kw"].to_numpy() == pytest.approx(loss_kw[0], rel=1e-3)
    assert hourly["head_kw"].to_numpy() == pytest.approx(head_kw[0], rel=2e-4)
    assert not codes(result) & {"opendss_simplified", "opendss_loss_differs", "opendss_loss_far"}


def test_shapes_are_followed_as_in_opendss_s_yearly_mode(tmp_path):
    random = np.random.default_rng(1)

    def points(count, scale=1):
        return f"({' '.join(map(str, (scale * random.uniform(0.1, 1, count)).round(3)))})"

    master = write(
        tmp_path,
        FEEDER
        + f"""
        New Loadshape.Year npts=100 interval=1 mult={points(100)} qmult={points(100)}
        New Loadshape.Day npts=24 interval=1 mult={points(24)}
        New Loadshape.Slow npts=7 interval=3 mult={points(7)}
        New Loadshape.Uneven npts=4 interval=0 hour=(0 4.5 9 30.3) mult={points(4)}
        New Loadshape.Actual npts=24 interval=1 mult={points(24, 400)} useactual=yes
        New Loadshape.Both like=Actual qmult={points(24, 100)}
        New Tshape.Heat npts=24 interval=1 temp={points(24, 60)}
        New XYcurve.Derating npts=3 xarray=(10 25 50) yarray=(1.1 1 0.85)
        New XYcurve.Efficiency npts=3 xarray=(0.1 0.4 1) yarray=(0.86 0.93 0.97)
        Edit Load.Town yearly=Year
        New Load.Day bus1=b.1 phases=1 kv=7.2 kw=300 daily=Day status=exempt
        New Load.Slow bus1=b kv=12.47 kw=300 yearly=Slow model=6
        New Load.Uneven bus1=b kv=12.47 kw=300 yearly=Uneven
        New Load.Actual bus1=b kv=12.47 pf=0.9 yearly=Actual
        New Load.Both bus1=b kv=12.47 yearly=Both
        New Load.Fixed bus1=b kv=12.47 kw=100 yearly=Day status=fixed
        New Generator.Hydro bus1=b kv=12.47 kw=400 pf=0.9 yearly=Year
        New PVSystem.Farm bus1=b kv=12.47 kva=500 pmpp=650 pf=0.95 yearly=Day tyearly=Heat
        ~ p-tcurve=Derating effcurve=Efficiency %cutin=30 %cutout=30
        New Storage.Idle bus1=b kv=12.47 kwrated=500 kva=500 timechargetrig=-1
        Set loadmult=1.1
        """,
    )
    result = run(master, date(2025, 1, 1), date(2025, 1, 5))
    head_kw, loss_kw = by_opendss(master, hours=120)
    assert result.tables["hourly"]["head_kw"].to_numpy() == pytest.approx(head_kw, abs=0.2)
    assert result.tables["hourly"]["loss_kw"].to_numpy() == pytest.approx(loss_kw, rel=2e-3)
    assert "snapshot_held" not in codes(result)
    later = run(master, date(2026, 1, 4), date(2026, 1, 4))
    assert later.tables["hourly"]["head_kw"].to_numpy() == pytest.approx(head_kw[72:96], abs=0.2)


def test_steps_within_an_hour_are_averaged(tmp_path):
    shape = "New Loadshape.Fine npts=6 minterval=20 mult=(1 2 6 0 0 3)\nEdit Load.Town daily=Fine"
    net, findings = read(write(tmp_path, FEEDER + shape))
    assert net["shapes"]["loadshape.Fine"] == pytest.approx([3, 1])
    assert "opendss_shapes_averaged" in findings.codes()


def test_what_is_simplified_or_left_out_is_named(tmp_path):
    model = """
    New Generator.Dam bus1=b kv=12.47 kw=500 model=3 vpu=1.02
    New Load.Closed bus1=b kv=12.47 enabled=no
    New Line.Lateral bus1=b.1 bus2=c.1 phases=1
    New Load.Astray bus1=c.2 phases=1 kv=7.2
    New Load.Town kw=800
    New Load.Island bus1=nowhere kv=12.47
    """
    master = write(tmp_path, FEEDER + model)
    assert read(master)[0]["load"]["p_mw"][0] == 0.8
    found = run(master).tables["findings"].groupby("code")["message"].sum()
    assert "generator.Dam" in found["opendss_simplified"]
    assert "load.Closed" in found["opendss_disabled"]
    assert "load.Astray" in found["opendss_phase_dead"]
    assert "load.Town" in found["opendss_redefined"]
    assert "Island" in found["unserved_energy"]


@pytest.mark.parametrize(("earthing", "is_noted"), [("rneut=0.5", True), ("rneut=0 xneut=2", True), ("rneut=0", False)])
def test_an_impedance_in_a_transformer_s_neutral_is_named(tmp_path, earthing, is_noted):
    model = f"New Transformer.T buses=(b c.1.2.3.4) conns=(delta wye) kvs=(12.47 4.16) wdg=2 {earthing}"
    _, findings = read(write(tmp_path, FEEDER + model))
    assert (
        any(each.code == "opendss_neutral_earthing" and "transformer.T" in each.message for each in findings)
        == is_noted
    )


def test_a_loss_that_the_reading_changes_is_reported(tmp_path):
    """All the current returns through an earthing resistor, which the net has no place for."""
    model = """
    New Transformer.T buses=(b c.1.2.3.4) conns=(delta wye) kvs=(12.47 4.16) kvas=(2000 2000)
    New Reactor.Earth phases=1 bus1=c.4 r=3 x=0
    New Line.On bus1=c bus2=d linecode=Trunk length=2
    New Load.d bus1=d.1 phases=1 kv=2.4 kw=600 model=2
    """
    assert {"opendss_neutral_earthing", "opendss_loss_far"} <= codes(run(write(tmp_path, FEEDER + model)))
