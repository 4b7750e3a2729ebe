<?xml version="1.0"?>
<!-- Cooling after a plant trip: two fault trees that share a power supply, and their event tree. It is made up.
     The events' probabilities are in data.xml. -->
<opsa-mef>
  <define-initiating-event name="Trip" event-tree="Cooling">
    <parameter name="trips"/>
  </define-initiating-event>

  <define-event-tree name="Cooling">
    <define-functional-event name="Feed"/>
    <define-functional-event name="Bleed"/>
    <define-sequence name="Safe"/>
    <define-sequence name="Damage"/>
    <initial-state>
      <fork functional-event="Feed">
        <path state="works">
          <collect-formula><not><gate name="no_feed"/></not></collect-formula>
          <sequence name="Safe"/>
        </path>
        <path state="fails">
          <collect-formula><gate name="no_feed"/></collect-formula>
          <fork functional-event="Bleed">
            <path state="works">
              <collect-formula><not><gate name="no_bleed"/></not></collect-formula>
              <sequence name="Safe"/>
            </path>
            <path state="fails">
              <collect-formula><gate name="no_bleed"/></collect-formula>
              <sequence name="Damage"/>
            </path>
          </fork>
        </path>
      </fork>
    </initial-state>
  </define-event-tree>

  <define-fault-tree name="FeedSystem">
    <define-gate name="no_feed"><or><basic-event name="power"/><gate name="no_pump"/></or></define-gate>
    <define-gate name="no_pump"><and><basic-event name="pump_a"/><basic-event name="pump_b"/></and></define-gate>
  </define-fault-tree>

  <define-fault-tree name="BleedSystem">
    <define-gate name="no_bleed"><or><basic-event name="power"/><basic-event name="valve"/></or></define-gate>
  </define-fault-tree>
</opsa-mef>
