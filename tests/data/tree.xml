<?xml version="1.0"?>
<!-- Made up, to use each element that relmc reads. -->
<opsa-mef>
  <define-fault-tree name="cooling">
    <define-gate name="top">
      <label>No cooling</label>
      <or><gate name="pumps"/><and><house-event name="summer"/><atleast min="2">
        <basic-event name="a"/><basic-event name="b"/><not><event name="c"/></not>
      </atleast></and><constant value="false"/></or>
    </define-gate>
    <define-gate name="pumps"><xor><basic-event name="p1"/><basic-event name="p2"/></xor></define-gate>
  </define-fault-tree>
  <model-data>
    <define-house-event name="summer"><constant value="true"/></define-house-event>
    <define-parameter name="lambda"><gamma-deviate><float value="2"/><float value="5e-6"/></gamma-deviate></define-parameter>
    <define-parameter name="period"><int value="100"/></define-parameter>
    <define-basic-event name="p1"><exponential><parameter name="lambda"/><system-mission-time/></exponential></define-basic-event>
    <define-basic-event name="p2"><exponential><parameter name="lambda"/><parameter name="period"/></exponential></define-basic-event>
    <define-basic-event name="a"><lognormal-deviate><float value="0.002"/><float value="3"/><float value="0.95"/></lognormal-deviate></define-basic-event>
    <define-basic-event name="b"><beta-deviate><float value="1"/><float value="9"/></beta-deviate></define-basic-event>
    <define-basic-event name="c"><uniform-deviate><float value="0.5"/><float value="0.7"/></uniform-deviate></define-basic-event>
  </model-data>
</opsa-mef>
